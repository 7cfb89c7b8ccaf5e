"""A running sandbox, with short ways to do what many tests need. All goes through the API.

It starts on Friday 2 January 2026, when the diary for `WEEK` is open.
"""

from contextlib import contextmanager
from datetime import UTC, date, datetime

import pytest

from flexdesk import ApiError
from flexdesk_shared import metrics
from flexdesk_shared.gbtime import LONDON, MINUTE, iso, week_of

MW = 1_000_000
WEEK = date(2026, 1, 12)
START = "2026-01-02 09:00"


def at(text):
    """London time, unless it has an offset. `12 17:00` is on that day of January 2026."""
    if isinstance(text, datetime):
        return text
    moment = datetime.fromisoformat(text if "-" in text[:8] else f"2026-01-{text:0>8}")
    return (moment if moment.tzinfo else moment.replace(tzinfo=LONDON)).astimezone(UTC)


def stamp(text):
    """As the API writes it."""
    return iso(at(text))


@contextmanager
def refused(status, *words):
    with pytest.raises(ApiError) as caught:
        yield
    assert caught.value.status == status, caught.value
    for word in words:
        assert word in caught.value.detail, caught.value


def _failed_jobs():
    samples = (s for family in metrics.JOBS.collect() for s in family.samples)
    jobs = (s for s in samples if s.name == "flexdesk_jobs_total")
    return sum(s.value for s in jobs if s.labels["outcome"] == "failed")


class World:
    def __init__(self, sandbox, platform=None, *, start=True):
        self.sandbox, self.platform = sandbox, platform
        self.admin = sandbox.admin
        self.rest = sandbox.rest
        self.participant = sandbox.participant
        self._owners, self._known = {}, set()
        self._failed_before = _failed_jobs()
        if start:
            sandbox.move(at(START), sandbox.services)

    @property
    def room(self):
        return self.sandbox.control_room

    @property
    def settlement(self):
        return self.sandbox.settlement

    def owner(self, unit):
        return self.participant(self._owners[unit])

    def advance(self, to):
        self.sandbox.advance(at(to))

    def add_participant(self, name="acme", **details):
        if ("participant", name) not in self._known:
            self._known.add(("participant", name))
            participant = {"id": name, "name": name.title(), **details}
            self.admin.post("/declarations/v1/participants", participant)
        return self.participant(name)

    def add_zone(self, name="warwick", services=("secure", "dynamic", "restore"), **details):
        if ("zone", name) not in self._known:
            self._known.add(("zone", name))
            zone = {"id": name, "name": name.title(), "services": services, **details}
            self.admin.post("/declarations/v1/zones", zone)

    def add_unit(self, name="gen", participant="acme", zone="warwick", contract=None, **details):
        """A 1 MW standby generator, unless told otherwise. Returns its owner's client."""
        self.add_participant(participant)
        self.add_zone(zone)
        unit = {"id": name, "name": name, "participant": participant, "zone": zone}
        unit |= {"kind": "standby", "capacity_w": MW, **details}
        unit["contract"] = {"start": "2026-01-01", **(contract or {})}
        self.admin.post("/declarations/v1/units", unit)
        self._owners[name] = participant
        return self.owner(name)

    def declare(self, unit, service, *periods, **terms):
        """Each period is a start and an end, and perhaps a capacity."""
        full = [(at(start), at(end), *(rest or [MW])) for start, end, *rest in periods]
        return self.owner(unit).declare(unit, week_of(full[0][0]), service, full, **terms)

    def accept(self, unit, service, start, end, **more):
        """Moves on to that week's lock, if it has not come."""
        lock = self.room.diary(unit, week_of(at(start))).locks_at
        if self.sandbox.now < lock:
            self.advance(lock)
        wanted = {"unit": unit, "service": service, "start": at(start), "end": at(end), **more}
        return self.room.post("/declarations/v1/windows", {"windows": [wanted]})

    def instruct(self, unit, service="dynamic", **terms):
        terms |= {name: at(terms[name]) for name in ("start", "end") if name in terms}
        return self.room.post("/dispatch/v1/events", {"unit": unit, "service": service, **terms})

    def event(self, event):
        return self.room.get(f"/dispatch/v1/events/{event['id']}")

    def events(self, **filters):
        self.rest()
        return list(self.room.items("/dispatch/v1/events", **filters))

    def send(self, unit, start, watts, reason=None):
        """A reading a minute from `start`, less any that are None."""
        minutes = enumerate(watts)
        readings = [(unit, at(start) + n * MINUTE, w) for n, w in minutes if w is not None]
        return self.owner(unit).send_readings(readings, reason=reason)

    def statement(self, participant="acme", month="2026-01", **query):
        return self.settlement.get(f"/settlement/v1/statements/{participant}/{month}", **query)

    def transact(self, service, work):
        """Runs `await work(tx)` inside a service, for what the API cannot show or do."""

        async def run():
            async with self.platform.runtimes[service].db.transaction() as tx:
                return await work(tx)

        return self.platform.call(run())

    def assert_nothing_failed(self):
        self.rest()
        for name in self.sandbox.services:
            assert list(self.admin.items(f"/{name}/v1/dead-letters")) == []
        assert _failed_jobs() == self._failed_before
