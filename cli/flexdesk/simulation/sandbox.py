"""A platform whose clock can be moved, with a client for each role."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime

from flexdesk.client import Client
from flexdesk.hosting.catalogue import NAMES
from flexdesk_shared.errors import NotAllowed


class Sandbox:
    def __init__(self, admin: Client) -> None:
        self.admin = admin
        url = admin.url
        self.services = [name for name in NAMES if isinstance(url, str) or name in url]
        self._clients: dict[tuple[str, str | None], Client] = {}
        self._clocks: dict[str, datetime] = {}

    @property
    def now(self) -> datetime:
        """The latest time to which it has been moved."""
        return max(self._clocks.values())

    @property
    def control_room(self) -> Client:
        return self.client("control_room")

    @property
    def settlement(self) -> Client:
        return self.client("settlement")

    def participant(self, participant: str) -> Client:
        return self.client("participant", participant)

    def client(self, role: str, participant: str | None = None) -> Client:
        if (role, participant) not in self._clients:
            wanted = {"name": "Simulation", "role": role, "participant": participant}
            made = self.admin.post("/declarations/v1/credentials", wanted)
            self._clients[role, participant] = Client(
                self.admin.url,
                made["client_id"],
                made["client_secret"],
                retry_for_s=self.admin.retry_for_s,
                http=self.admin.http,
            )
        return self._clients[role, participant]

    def advance(self, to: datetime) -> None:
        """Comes to rest, moves every clock, and comes to rest again."""
        self.rest()
        self.move(to, self.services)
        self.rest()

    def move(self, to: datetime, services: Sequence[str]) -> None:
        """Moves some services' clocks. Each does what is due, but its messages may be in flight."""
        for name in services:
            if self._clocks.get(name) != to:
                self.admin.post(f"/{name}/v1/sandbox/clock", {"now": to})
                self._clocks[name] = to

    def rest(self) -> None:
        """Returns once every message has been handled, and all that is due has been done."""
        before, figures = None, self._round()
        while figures != before:
            before, figures = figures, self._round()

    def _round(self) -> list[int]:
        answers = (self.admin.post(f"/{name}/v1/sandbox/clock", {}) for name in self.services)
        return [answer["last_message"] for answer in answers]


@contextmanager
def connected(
    url: str | Mapping[str, str], client_id: str, client_secret: str, retry_for_s: float = 10
) -> Iterator[Sandbox]:
    with Client(url, client_id, client_secret, retry_for_s=retry_for_s) as admin:
        if not admin.get("/declarations/v1/clock")["sandbox"]:
            raise NotAllowed("that platform is live; this needs one started with --sandbox")
        yield Sandbox(admin)
