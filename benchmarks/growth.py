"""Whether ten times the work takes much more than ten times as long.

Ten times is the size of the other benchmarks, and each time is a median of three or more.
"""

from collections.abc import Awaitable, Callable
from datetime import date
from functools import partial
from itertools import accumulate
from statistics import mean, median

from benchmarks import conflicts, market, readings, settling, wire
from benchmarks.figures import Figures, awaited_seconds, check, median_run
from benchmarks.rig import Rig, rig
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_shared.gbtime import DAY, WEEK, Month

Growth = tuple[float, float, float]
"""The seconds at 1× and at 10×, and the service's peak memory in MB."""


async def _upload(scale: int) -> Growth:
    units = 2 * scale
    watts = readings.made_up_watts(11, 10 * units, readings.MONTH.minutes)
    async with rig(["metering"]) as platform:
        await readings.register(platform, 33 * units)
        sizes = [units, 10 * units] * 3
        firsts = accumulate(sizes, initial=0)
        taken = [
            await readings.upload_seconds(platform, first, watts[:size])
            for first, size in zip(firsts, sizes, strict=False)
        ]
        return _medians(taken, platform)


def _medians(taken: list[float], platform: Rig) -> Growth:
    """From runs at 1× and at 10× in turn."""
    return median(taken[::2]), median(taken[1::2]), platform.peak_mb()


async def _month(scale: int) -> Growth:
    count, first = 2000 * scale, Month("2026-01")
    async with rig(["settlement"], sandbox=True) as platform:
        taken = [
            await settling.month_seconds(
                platform, settling.Metered.made_up(size), first.plus(2 * n)
            )
            for n, size in enumerate([count, 10 * count] * 3)
        ]
        return _medians(taken, platform)


async def _lock(scale: int) -> Growth:
    """From the deadline to every unit's declarations being locked and on the bus."""
    units, week, medians = 200 * scale, date(2026, 1, 12), []
    async with rig(["declarations"], sandbox=True) as platform:
        await platform.move_clock("declarations", Timetable().locks_at(week) - DAY)
        for kind, name in (("participants", readings.OWNER), ("zones", "zone")):
            await platform.ask(
                "admin", "POST", f"/declarations/v1/{kind}", {"id": name, "name": name}
            )
        token = platform.token("admin")
        for first, count in ((0, units), (units, 10 * units)):
            made = (readings.unit(n).model_dump(exclude={"version"}) for n in range(first, count))
            requests = [
                wire.request("POST", "/declarations/v1/units", each, token) for each in made
            ]
            await wire.send_all(platform.port("declarations"), requests, clients=2)
            taken = []
            for _ in range(3):
                await platform.move_clock("declarations")
                locking = platform.move_clock("declarations", Timetable().locks_at(week))
                taken.append(await awaited_seconds(locking))
                query = "select count(*) from declarations.declarations where week = $1"
                check(await platform.sql.fetchval(query, week) == 2 * count, "the declarations")
                await platform.move_clock("declarations", Timetable().decided_at(week))
                week += WEEK
            medians.append(median(taken))
        return medians[0], medians[1], platform.peak_mb()


async def _clearing(scale: int) -> Growth:
    """Ten small markets a turn. One cleared ten times would sit in the processor's cache."""

    def clearing_of(size: int) -> Callable[[], float]:
        book, relief_w = market.made_up_book(size)
        return partial(market.clearing_seconds, book, market.APPROACHES[0], relief_w)

    small, large = [clearing_of(10_000 * scale) for _ in range(10)], clearing_of(100_000 * scale)
    return *median_run([(mean(each() for each in small), large()) for _ in range(7)]), 0


async def _detection(scale: int) -> Growth:
    count, first = 200 * scale, date(2026, 1, 12)
    async with rig(["conflicts"], sandbox=True) as platform:
        taken = [
            await conflicts.detection_seconds(platform, size, first + 2 * n * WEEK)
            for n, size in enumerate([count, 10 * count] * 3)
        ]
        return _medians(taken, platform)


PARTS: dict[str, Callable[[int], Awaitable[Growth]]] = {
    "upload": _upload,
    "month": _month,
    "lock": _lock,
    "clearing": _clearing,
    "detection": _detection,
}


async def growth(scale: int) -> Figures:
    parts = {name: await measure(scale) for name, measure in PARTS.items()}
    figures: Figures = {"ratio": max(large / small for small, large, _ in parts.values())}
    for name, (small, large, _) in parts.items():
        figures |= {f"{name}_ratio": large / small, f"{name}_1x_s": small, f"{name}_10x_s": large}
    return figures | {"peak_mb": max(peak_mb for *_, peak_mb in parts.values())}
