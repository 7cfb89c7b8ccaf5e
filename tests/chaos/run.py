"""Lives the month in one thread, while the main thread inflicts the faults."""

import random
import threading
import time
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from datetime import datetime, timedelta
from functools import partial
from queue import Queue

import httpx

from flexdesk.client import Client
from flexdesk.connection import TIMEOUT_S
from flexdesk.demo.calendar import MONTH
from flexdesk.simulation.throwaway import throwaway_sandbox
from flexdesk.simulation.timeline import Timeline
from flexdesk_shared.gbtime import HOUR, MINUTE
from tests import servers
from tests.chaos import collecting, stories, strikes
from tests.chaos.cluster import cluster_in
from tests.chaos.month import Month
from tests.chaos.pacing import PacedSandbox
from tests.chaos.traffic import Balancer, chatter

LEAD = timedelta(seconds=2)
"""How long before the instructions are due the clock starts to run."""
TICK = timedelta(microseconds=1)
LIVE_FOR = 10 * MINUTE
INSTRUCTED_WITHIN_S = 240
RECOVERS_WITHIN_S = 600


def run(folder, *, faults, seed, kinds, durable_commits=True, say=print):
    """Returns the evidence. Raises if the platform refuses a step of the month."""
    chance = random.Random(seed)
    planned = strikes.grouped(kinds, faults, chance)
    live_periods = strikes.choose_live(planned, stories.MOST_LIVE_PERIODS)
    month = Month(folder / "month", chance, faults=faults, live_periods=live_periods)
    strikes.set_times(planned, month, chance)
    say("Living the month with no faults, for reference")
    reference = _without_faults(month)
    say("Starting the platform")
    with cluster_in(folder, durable_commits=durable_commits) as cluster:
        life, done = _Life(cluster, month, reference), 0
        life.plan(planned, chance)
        threading.Thread(target=life.live, daemon=True).start()
        # PostgreSQL must be started from the main thread.
        while strike := life.due.get():
            done += len(strike.faults)
            clock = "running" if strike.live else "standing"
            say(f"{done}/{faults}: {strike}, with the clock {clock} at {strike.at:%d %b %H:%M}")
            time.sleep(chance.uniform(0, LEAD.total_seconds() if strike.live else 0.03))
            strike.inflict(cluster, chance, partial(life.wait_for_instructions, strike))
            life.due.task_done()
        evidence = life.evidence.result()
    assert done == faults, f"only {done} of the {faults} faults struck"
    (folder / "evidence.json").write_text(evidence.to_json())
    return evidence


def _without_faults(month):
    with throwaway_sandbox() as plain:
        sandbox = PacedSandbox(plain.admin)
        timeline = Timeline(sandbox)
        month.plan(timeline)
        for moment in month.live_moments:
            timeline.at(moment, "instructing")
            timeline.at(moment + LIVE_FOR, "measuring")
        timeline.run()
        return collecting.records(sandbox)


class _Life:
    def __init__(self, cluster, month, reference):
        self.cluster, self.month, self.reference = cluster, month, reference
        self.due, self.evidence = Queue(), Future()
        self.balancer = Balancer(cluster.replicas)
        self.balancer.before_work = self._count_down
        http = httpx.Client(transport=self.balancer, timeout=TIMEOUT_S, trust_env=False)
        credentials = cluster.admin.client_id, cluster.admin.client_secret
        admin = Client("http://127.0.0.1", *credentials, retry_for_s=RECOVERS_WITHIN_S, http=http)
        self.sandbox = PacedSandbox(admin, cluster)
        self.timeline, self.chattering = Timeline(self.sandbox), ExitStack()
        self._armed, self._requests_to_go = None, 0
        self._readings, self._instructions_due = [], []
        self._thread = None

    def plan(self, planned, chance):
        at, month = self.timeline.at, self.month
        month.plan(self.timeline, endpoints_url=self.cluster.endpoints.url)
        at(stories.CHATTER_FROM, "chattering", self._start_chatter)
        for strike in planned:
            if strike.live:
                at(strike.at - LEAD, str(strike), partial(self._strike_live, strike))
            else:
                arm = partial(self._arm, strike, chance.randint(1, len(self.sandbox.services) + 3))
                at(strike.at - TICK, str(strike), arm, needs=[])
        at(MONTH.span.end - HOUR, "reading back", self._read_back_weekly_units, needs=[])
        at(month.end - TICK, "calming", self._calm, needs=[])

    def live(self):
        self._thread = threading.current_thread()
        try:
            with self.sandbox.admin:
                with self.chattering:
                    self.timeline.run()
                self.evidence.set_result(self._collect())
        except BaseException as fault:
            self.evidence.set_exception(fault)
        self.due.put(None)

    def _start_chatter(self):
        owner = self.sandbox.participant(stories.OWNER)
        self.chattering.enter_context(chatter(owner, until=self.sandbox.now))

    def _arm(self, strike, requests):
        """It strikes as one of the next few requests sets the platform to work."""
        self._calm()
        self.sandbox.rest()
        self._armed, self._requests_to_go = strike, requests

    def _count_down(self):
        if threading.current_thread() is self._thread:
            self._requests_to_go -= 1
            if self._requests_to_go == 0:
                self._fire()

    def _fire(self):
        strike, self._armed = self._armed, None
        if strike:
            self.due.put(strike)

    def _calm(self):
        self._fire()
        self.due.join()

    def _strike_live(self, strike):
        """Nobody asks the platform to catch up: its own loops must send the instructions."""
        self._calm()
        self.sandbox.rest()
        due_at = self.sandbox.run() + LEAD.total_seconds()
        self.due.put(strike)
        self.due.join()
        self._instructions_due.append(
            {
                "faults": str(strike),
                "lasted_s": strike.lasted_s,
                "count": stories.INSTRUCTIONS_A_PERIOD,
                "late_s": [came_at - due_at for came_at in strike.instructed_at],
            }
        )
        self.sandbox.stop_at(strike.at + LIVE_FOR)

    def wait_for_instructions(self, strike):
        """Notes when each came. The audit finds any that did not."""

        def all_came():
            strike.instructed_at = [
                came_at
                for news, came_at in list(self.cluster.endpoints.first_taken.values())
                if news["type"] in ("event.start", "event.stop", "market.set_point")
                and datetime.fromisoformat(news["timestamp"]) >= strike.at
            ]
            return len(strike.instructed_at) >= stories.INSTRUCTIONS_A_PERIOD

        with suppress(AssertionError):
            servers.wait_until(all_came, within_s=INSTRUCTED_WITHIN_S)

    def _read_back_weekly_units(self):
        """Before their meter files, which would bring a lost reading again."""
        units = [site.id for site in self.month.folder.sites]
        sent = self.balancer.acknowledged.readings
        self._readings = collecting.stored_readings(self.sandbox, sent, units)

    def _collect(self):
        self.sandbox.rest()
        acknowledged = self.balancer.acknowledged
        weekly = {site.id for site in self.month.folder.sites}
        others = {unit for unit, *_ in acknowledged.readings} - weekly
        self._readings += collecting.stored_readings(self.sandbox, acknowledged.readings, others)
        return collecting.evidence(
            self.sandbox,
            self.cluster,
            self.month.folder,
            acknowledged=acknowledged,
            readings=self._readings,
            reference=self.reference,
            instructions_due=self._instructions_due,
        )
