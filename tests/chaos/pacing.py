"""Moves simulated time so that its jumps never cost the platform what a real clock would not."""

import time

from flexdesk.simulation.sandbox import Sandbox
from tests.chaos.stories import CHATTY

NEXT_RETRY = """select min(next_at) from (
                    select distinct on (webhook) next_at from dispatch.deliveries
                    where state = 'pending' order by webhook, id) as firsts"""


def is_work(request):
    """Whether it moves a clock or changes something. The chatty meter's readings are too old to
    set anything going."""
    path = request.url.path
    waiting = path.endswith("/sandbox/clock") and request.content == b"{}"
    return request.method != "GET" and not waiting and CHATTY not in path


class PacedSandbox(Sandbox):
    """Every move takes all the services, and waits for the platform on both sides."""

    def __init__(self, admin, cluster=None):
        super().__init__(admin)
        self._cluster, self._reached = cluster, None
        self._figures, self._at_rest = None, False
        admin.http.event_hooks["request"].append(self._notice)

    def advance(self, to):
        self.rest()
        if self._reached is None or to > self._reached:
            self._allow_retries(to)
            self.stop_at(to)
            self.rest()

    def move(self, to, services):
        if services and to > self._reached:
            self.advance(to)

    def rest(self):
        while not self._at_rest:
            before, self._figures = self._figures, self._round()
            self._at_rest = self._figures == before

    def run(self):
        """Lets the clocks tick. Returns the monotonic time at which they were about to start."""
        started = time.monotonic()
        for name in self.services:
            self.admin.post(f"/{name}/v1/sandbox/clock", {"now": self._reached, "running": True})
        return started

    def stop_at(self, moment):
        super().move(moment, self.services)
        self._reached = moment

    def _notice(self, request):
        if is_work(request):
            self._at_rest = False

    def _allow_retries(self, before):
        """A failed delivery is retried seconds later, and a jump past them could leave it stale.
        Only endpoints that are down, even for the retry, are left behind."""
        while self._cluster and (due := self._cluster.sql(NEXT_RETRY)[0][0]) and due < before:
            self._at_rest = False
            super().move(max(due, self.now), ["dispatch"])
            self.rest()
            if self._cluster.endpoints.down:
                return
