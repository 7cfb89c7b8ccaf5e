"""From a file's clock to UTC, through the hour that is repeated and the hour that is missing."""

from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import NDArray

from flexdesk_shared.arrays import Integers, distinct
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.gbtime import EPOCH
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.stamps import DAY_S, NO_OFFSET, Stamps

ALIASES = dict.fromkeys(["utc", "gmt", "z"], "UTC")
ALIASES |= dict.fromkeys(["london", "europe/london"], "Europe/London")


@cache
def _zones_in_lower_case() -> dict[str, str]:
    return {each.lower(): each for each in available_timezones()}


def zone_named(name: str, where: str = "timezone") -> ZoneInfo:
    key = ALIASES.get(name.lower()) or _zones_in_lower_case().get(name.lower())
    if key is None:
        raise BadInput(f"{quoted(name)} is not a time zone; try UTC or Europe/London", where=where)
    return ZoneInfo(key)


def both_readings(stamps: Stamps, zone: ZoneInfo) -> tuple[Integers, Integers]:
    """Each stamp in UTC seconds, by the offset before a clock change and by the one after it.

    They are equal for most stamps. The first is the lesser in a repeated hour, and the greater
    in a missing one.
    """
    days, day_of = distinct(stamps.seconds // DAY_S)
    at_start = np.array([_offset(day * DAY_S - 1, zone, 0) for day in days], np.int64)
    at_end = np.array([_offset((day + 1) * DAY_S, zone, 1) for day in days], np.int64)
    before, after = at_start[day_of], at_start[day_of]
    for index in np.flatnonzero((at_start != at_end)[day_of]):
        before[index] = _offset(stamps.seconds[index], zone, 0)
        after[index] = _offset(stamps.seconds[index], zone, 1)
    stated = stamps.offsets != NO_OFFSET
    return (
        stamps.seconds - np.where(stated, stamps.offsets, before),
        stamps.seconds - np.where(stated, stamps.offsets, after),
    )


def series_in_utc(stamps: Stamps, zone: ZoneInfo, matters: NDArray[np.bool_]) -> Integers:
    """For stamps that follow each other, whose order tells the two repeated hours apart.

    A stamp that does not matter, as one with no value, is never refused.
    """
    first, second = both_readings(stamps, zone)
    if (first == second).all():
        return first
    if len(missing := np.flatnonzero((first > second) & matters)):
        raise _doubt(stamps, missing[0], f"never happened in {zone.key}: the clocks went forward")
    repeated = np.flatnonzero(first < second)
    steps = np.diff(stamps.seconds)
    newest_first = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
    utc = first.copy()
    for day in np.unique(stamps.seconds[repeated] // DAY_S):
        hour = repeated[stamps.seconds[repeated] // DAY_S == day]
        hour = hour[::-1] if newest_first else hour
        later = _second_pass(stamps.seconds, hour)
        if later is None and matters[hour].any():
            raise _doubt(stamps, hour[0], f"happened twice in {zone.key}, and could be either")
        if later is not None:
            utc[hour[later]] = second[hour[later]]
    return utc


def _second_pass(seconds: Integers, hour: Integers) -> NDArray[np.bool_] | None:
    """Which of the stamps in a repeated hour belong to its second pass, if their order shows it."""
    clocks = seconds[hour]
    turns = np.flatnonzero(np.diff(clocks) < 0)
    if len(turns) == 1:
        return np.arange(len(hour)) > int(turns[0])
    _, firsts, counts = np.unique(clocks, return_index=True, return_counts=True)
    if (counts == 2).all():
        return ~np.isin(np.arange(len(hour)), firsts)
    runs = np.split(hour, np.flatnonzero(np.abs(np.diff(hour)) > 1) + 1)
    if len(runs) > 1:
        passes = [_second_pass(seconds, run) for run in runs]
        known = [each for each in passes if each is not None]
        return np.concatenate(known) if len(known) == len(runs) else None
    # With one pass only, the series must run into the hour and stop, or start in it and run on.
    nearby = seconds[np.abs(seconds - clocks[0]) < DAY_S // 2]
    runs_in, runs_on = nearby.min() < clocks.min(), nearby.max() > clocks.max()
    return np.full(len(hour), runs_on) if runs_in != runs_on and not len(turns) else None


def _doubt(stamps: Stamps, index: int, cause: str) -> Unclear:
    clock = _on_the_wall(stamps.seconds[index])
    return Unclear(
        f"{clock:%Y-%m-%d %H:%M} {cause}, so the file needs offsets or is in another zone",
        "timezone",
        "UTC",
        where=stamps.cells.place(index),
    )


def _on_the_wall(seconds: int) -> datetime:
    return EPOCH + timedelta(seconds=int(seconds))


def _offset(seconds: int, zone: ZoneInfo, fold: int) -> int:
    offset = _on_the_wall(seconds).replace(tzinfo=zone, fold=fold).utcoffset()
    return int(offset.total_seconds()) if offset else 0
