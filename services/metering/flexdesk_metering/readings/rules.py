"""Which readings may be taken in, and what they change."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np

from flexdesk_metering.readings.models import Meters
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput, ManyFaults, NotAllowed, NotFound, Refusal
from flexdesk_shared.gbtime import HOUR, Span, at_minute, iso, minute_number

DAY_CLOSES_AFTER = 2 * HOUR

Place = Callable[[int], str]
"""Names the item or row that a reading came from."""


@dataclass(frozen=True)
class Rows:
    """Readings of many meters, a minute each, in the order of meter and then minute."""

    meters: Integers
    minutes: Integers
    watts: Integers
    origins: Integers
    """Where in the batch each came from."""

    def __len__(self) -> int:
        return len(self.minutes)

    @property
    def span(self) -> Span:
        return Span(at_minute(self.minutes.min()), at_minute(self.minutes.max() + 1))

    def pick(self, which: Integers | np.typing.NDArray[np.bool_]) -> Self:
        return type(self)(
            self.meters[which], self.minutes[which], self.watts[which], self.origins[which]
        )


def day_of(moment: datetime) -> int:
    return minute_number(moment) // DAY_MINUTES


def first_open_day(now: datetime) -> int:
    """An open day's readings are kept as rows. Those of the days before it are packed."""
    return day_of(now - DAY_CLOSES_AFTER)


def first_live_minute(now: datetime) -> int:
    """Readings before it are late, and lock their meters. A day is late for an hour before it
    closes, so that none of its live readings is still on its way in when it does."""
    return first_open_day(now + HOUR) * DAY_MINUTES


def rows_of(meters: Meters, starts: Integers, watts: Integers, now: datetime, place: Place) -> Rows:
    """Checks a batch, spreads longer readings over their minutes, and drops plain repeats."""
    if len(unknown := np.flatnonzero(meters.numbers == 0)):
        raise NotFound("unit", meters.units[unknown[0]], where=place(unknown[0]))
    steps = meters.reading_minutes
    check_times(starts, steps, now, place)
    origins = np.repeat(np.arange(len(steps)), steps)
    offsets = np.arange(len(origins)) - np.repeat(np.cumsum(steps) - steps, steps)
    rows = Rows(meters.numbers[origins], starts[origins] + offsets, watts[origins], origins)
    rows = rows.pick(np.lexsort((rows.minutes, rows.meters)))
    repeats = (np.diff(rows.meters) == 0) & (np.diff(rows.minutes) == 0)
    if len(clashes := np.flatnonzero(repeats & (np.diff(rows.watts) != 0))):
        first, second = rows.origins[clashes[0] : clashes[0] + 2]
        cause = f"a second value for the same unit and minute as {place(first)}"
        raise BadInput(cause, where=place(second))
    return rows.pick(np.append(True, ~repeats))


def check_times(starts: Integers, steps: Integers, now: datetime, place: Place) -> None:
    """A reading may end up to a minute ahead, since a meter's clock may be a little fast."""
    early = starts + steps > minute_number(now) + 1
    faults: list[Refusal] = []
    for index in np.flatnonzero(early | (starts % steps != 0))[: ManyFaults.SHOWN]:
        cause = (
            f"is in the future; the time is {iso(now.replace(microsecond=0))}"
            if early[index]
            else f"does not start one of the unit's {steps[index]}-minute periods"
        )
        when = iso(at_minute(starts[index]))
        faults.append(BadInput(f"the reading for {when} {cause}", where=place(index)))
    if faults:
        raise ManyFaults(faults)


def corrections_among(
    minutes: Integers, old_w: Integers, new_w: Integers, reason: str | None, place: Place
) -> Integers:
    """Which readings replace another value. They need a reason, since money may hang on them."""
    changed = np.flatnonzero((old_w != MISSING) & (old_w != new_w))
    if len(changed) and not reason:
        first = changed[0]
        others = f", and {len(changed) - 1} more minutes differ" if len(changed) > 1 else ""
        raise NotAllowed(
            f"{iso(at_minute(minutes[first]))} is stored as {old_w[first]} W, not {new_w[first]} W"
            f"{others}; give a reason to correct it",
            where=place(first),
        )
    return changed
