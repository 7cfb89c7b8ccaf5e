"""A real operator's week, on `flexdesk up`: 2,000 units in 400 zones, and one large aggregator.

One run gives all five figures. Every request is made by the Python client, as a user's would be.
"""

import asyncio
import json
import tempfile
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import date, datetime
from datetime import time as clock
from functools import partial
from pathlib import Path
from statistics import median

import asyncpg

from benchmarks import wire
from benchmarks.figures import Figures, awaited_seconds, check, seconds, times
from benchmarks.rig import WEBHOOKS_HERE
from flexdesk.hosting.catalogue import NAMES
from flexdesk.simulation.sandbox import Sandbox, connected
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_shared.db.pool import Connection
from flexdesk_shared.gbtime import DAY, HOUR, MINUTE, WEEK, london
from flexdesk_shared.tables.writing import write_csv
from tests.cli.running import up

UNITS_A_ZONE = 5
FLEET = 200
"""The aggregator's units. The others are in companies of 20."""
CONCURRENCY = 20
ANSWER_S = 0.1
WEEKS = [date(2026, 1, 12) + number * WEEK for number in range(3)]
REGISTER = "/declarations/v1"

_measured: dict[int, dict[str, Figures]] = {}


@dataclass(frozen=True)
class Operator:
    sandbox: Sandbox
    sql: Connection
    hooks: wire.Endpoints
    units: int

    async def empty_request_s(self) -> float:
        ask = partial(self.sandbox.admin.send, "GET", "/dispatch/healthz")
        return await asyncio.to_thread(lambda: median(seconds(ask) for _ in range(200)))

    async def per_item(self, work: Awaitable[float], items: int) -> tuple[float, float]:
        """The seconds of some work, and of an empty request for each of its items."""
        before = await self.empty_request_s()
        taken = await work
        await self.rest()
        return taken, items * (before + await self.empty_request_s()) / 2

    async def rest(self) -> None:
        await asyncio.to_thread(self.sandbox.rest)

    async def move_clocks(self, to: datetime) -> None:
        """All at once, as real time moves. Each service answers when it has done what is due."""
        moves = (asyncio.to_thread(self.sandbox.move, to, [name]) for name in NAMES)
        await asyncio.gather(*moves)

    async def advance(self, to: datetime) -> None:
        await self.move_clocks(to)
        await self.rest()


def _owner(number: int) -> str:
    return "aggregator" if number < FLEET else f"company-{number // 20}"


def _set_up(sandbox: Sandbox, units: int, url: str) -> None:
    owners = sorted({_owner(number) for number in range(units)})
    zones = [f"zone-{number}" for number in range(units // UNITS_A_ZONE)]
    for table, names in (("participants", owners), ("zones", zones)):
        rows = [(name, name) for name in names]
        sandbox.admin.post(f"{REGISTER}/imports/{table}", write_csv(["id", "name"], rows))
    sandbox.rest()
    sandbox.participant("aggregator").add_webhook(url, concurrency=CONCURRENCY)
    sandbox.control_room.token()


async def _import_s(operator: Operator) -> float:
    """Their contracts have begun, so each unit's first two weeks are locked and decided too."""
    rows = [
        (f"u{n}", f"Unit {n}", _owner(n), f"zone-{n // UNITS_A_ZONE}", "demand", 1, "2026-01-01")
        for n in range(operator.units)
    ]
    header = ["id", "name", "participant", "zone", "kind", "capacity_mw", "start"]
    files = [write_csv(header, rows[at : at + 2000]) for at in range(0, len(rows), 2000)]
    started = time.perf_counter()
    for file in files:
        await asyncio.to_thread(operator.sandbox.admin.post, f"{REGISTER}/imports/units", file)
    for name in NAMES[1:]:
        query = f"select count(*) from {name}.copies where topic = 'unit.registered'"
        while await operator.sql.fetchval(query) < operator.units:  # noqa: ASYNC110
            await asyncio.sleep(0.02)
    return time.perf_counter() - started


def _declare(sandbox: Sandbox, units: int) -> None:
    """Weekday evenings for Dynamic, which later weeks repeat. Restore is left as deemed."""
    evenings = [london(WEEKS[0] + day * DAY, clock(16)) for day in range(5)]
    periods = [{"start": at, "end": at + 4 * HOUR, "capacity_w": 800_000} for at in evenings]
    for owner in {_owner(number) for number in range(units)}:
        own = [f"u{number}" for number in range(units) if _owner(number) == owner]
        offer = {"units": own, "service": "dynamic", "periods": periods}
        sandbox.participant(owner).put(f"{REGISTER}/diaries/{WEEKS[0]}", {"offers": [offer]})


async def _lock_s(operator: Operator, week: date) -> float:
    """The lock and then the close of acceptance, each until every service is at rest."""
    deadlines = Timetable().locks_at(week), Timetable().decided_at(week)
    taken = 0.0
    for deadline in deadlines:
        await operator.advance(deadline - MINUTE)  # The days between have work of their own.
        taken += await awaited_seconds(operator.advance(deadline))
    for name in ("dispatch", "settlement", "conflicts"):
        query = f"""select count(*) from {name}.copies where topic = 'declaration.locked'
                    and body ->> 'week' = $1 and body ->> 'state' = 'decided'"""
        check(await operator.sql.fetchval(query, str(week)) == 2 * operator.units, name)
    return taken


async def _restore_s(operator: Operator, week: date) -> tuple[float, float]:
    """Calls the fleet, zone by zone, as soon as noon's routine news has begun to reach it."""
    await operator.advance(Timetable().decided_at(week) - MINUTE)
    operator.hooks.forget()
    noon = asyncio.create_task(operator.advance(Timetable().decided_at(week)))
    await operator.hooks.hear(1)
    call = {"service": "restore", "minutes": 30, "power_w": UNITS_A_ZONE * 1_000_000}

    def call_the_fleet() -> None:
        for zone in range(FLEET // UNITS_A_ZONE):
            operator.sandbox.control_room.post(f"/dispatch/v1/zones/zone-{zone}/events", call)

    started, told = time.perf_counter(), {}
    calling = asyncio.create_task(asyncio.to_thread(call_the_fleet))
    while len(told) < FLEET:
        at, (body,) = await operator.hooks.hear(1)
        if (news := json.loads(body))["type"] == "event.start":
            told[news["data"]["unit"]] = at - started
    await asyncio.gather(calling, noon)
    await operator.advance(Timetable().decided_at(week) + HOUR)
    return min(told.values()), max(told.values())


async def _zones_s(operator: Operator) -> float:
    def poll() -> None:
        zones = list(operator.sandbox.control_room.items("/dispatch/v1/zones"))
        units = sum(each["units"] for zone in zones for each in zone["available"])
        check(units == operator.units, "the units that could be called")

    return await asyncio.to_thread(seconds, poll)


async def _live_the_weeks(operator: Operator) -> dict[str, Figures]:
    sandbox, units = operator.sandbox, operator.units
    await operator.move_clocks(london(date(2026, 1, 2), clock(9)))
    await asyncio.to_thread(_set_up, sandbox, units, operator.hooks.url)
    started = time.perf_counter()
    imported = await operator.per_item(_import_s(operator), units)
    at_rest_s = time.perf_counter() - started
    await asyncio.to_thread(_declare, sandbox, units)
    locks = [await operator.per_item(_lock_s(operator, week), units) for week in WEEKS]
    polls = []
    for _ in range(7):
        await operator.advance(sandbox.now + MINUTE)
        polls.append(await operator.per_item(_zones_s(operator), units // UNITS_A_ZONE))
    calls = [await _restore_s(operator, week + len(WEEKS) * WEEK) for week in WEEKS]
    for name in NAMES:
        check(not await operator.sql.fetch(f"select from {name}.dead_letters"), "dead letters")
    return {
        "first_told": times([(first, ANSWER_S) for first, _ in calls]),
        "all_told": times([(last, ANSWER_S) for _, last in calls]),
        "register": times([imported]) | {"until_at_rest_s": at_rest_s},
        "lock": times(locks),
        "zones": times(polls) | {"first_poll_s": polls[0][0]},
    }


async def _measure(scale: int) -> dict[str, Figures]:
    with (
        tempfile.TemporaryDirectory(prefix="flexdesk-bench-") as folder,
        up(Path(folder), "--sandbox", **WEBHOOKS_HERE) as running,
        connected(running.url, *running.credentials()) as sandbox,
    ):
        sql = await asyncpg.connect((Path(folder) / "data" / "lock").read_text().strip())
        try:
            async with wire.endpoints(answer_s=ANSWER_S) as hooks:
                return await _live_the_weeks(Operator(sandbox, sql, hooks, 2000 * scale))
        finally:
            await sql.close()


def _figure(name: str) -> Callable[[int], Awaitable[Figures]]:
    async def benchmark(scale: int) -> Figures:
        if scale not in _measured:
            _measured[scale] = await _measure(scale)
        return _measured[scale][name]

    return benchmark


first_told, all_told, register, lock, zones = map(
    _figure, ("first_told", "all_told", "register", "lock", "zones")
)
