"""When each reading of a file starts, and how long they last."""

from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from flexdesk_metering.files.layouts import Listing
from flexdesk_metering.readings.series import STEPS
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.gbtime import at_minute, show
from flexdesk_shared.tables.grid import Cells
from flexdesk_shared.tables.stamps import DAY_S, Stamps
from flexdesk_shared.tables.zones import both_readings, series_in_utc

HALF_HOUR_S = 1800
ANY_STEP = "1, 5, 10, 15, 30 or 60"


def starts_of(
    listing: Listing,
    valued: NDArray[np.bool_],
    zone: ZoneInfo,
    stamp: Literal["start", "end"],
    stated_step: int | None,
    usual_step: int | None,
) -> tuple[Integers, int]:
    """The minute at which each reading that has a value starts, and the step."""
    cells = listing.stamps.pick(valued).cells
    if listing.periods is not None:
        seconds = _settlement_periods(listing.stamps, listing.periods, valued, zone)
        stamp = "start"
    elif stamp == "end":
        seconds = _ends(listing.stamps, valued, zone)
    else:
        seconds = series_in_utc(listing.stamps, zone, valued)
    if len(odd := np.flatnonzero(seconds[valued] % 60)):
        raise BadInput("the time is not a whole minute", where=cells.place(odd[0]))
    if listing.step and listing.step not in STEPS:
        cause = f"each reading lasts {listing.step} minutes, and must last {ANY_STEP}"
        raise BadInput(cause, where=cells.place(0))
    minutes = seconds[valued] // 60
    step = listing.step or stated_step or _step_of(seconds // 60, minutes, usual_step, cells)
    if len(odd := np.flatnonzero(minutes % step)):
        doubt = f"{show(at_minute(minutes[odd[0]]))} is off the file's {step}-minute steps"
        raise Unclear(doubt, "step", "MINUTES", where=cells.place(odd[0]))
    return minutes - (step if stamp == "end" else 0), step


def _step_of(every_row: Integers, valued: Integers, usual: int | None, cells: Cells) -> int:
    """The commonest gap between rows. Rows with no value show it too."""
    gaps = np.diff(np.sort(every_row, kind="stable"))
    commonest = int(np.bincount(gaps[(gaps > 0) & (gaps <= max(STEPS))], minlength=1).argmax())
    if commonest in STEPS:
        return commonest
    if 1 in gaps or (valued % 5).any():
        return 1
    if usual:
        return usual
    doubt = "the times do not show how long each reading lasts"
    raise Unclear(doubt, "step", ANY_STEP, where=cells.file)


def _ends(stamps: Stamps, valued: NDArray[np.bool_], zone: ZoneInfo) -> Integers:
    """At a clock change, some files write an end by the new time and others by the old."""
    try:
        seconds = series_in_utc(stamps, zone, valued)
    except Unclear:
        return series_in_utc(stamps.moved(-1), zone, valued) + 1
    if len(np.unique(seconds)) == len(seconds):
        return seconds
    try:
        by_old_time = series_in_utc(stamps.moved(-1), zone, valued) + 1
    except Unclear:
        return seconds
    return max(seconds, by_old_time, key=lambda each: len(np.unique(each)))


def _settlement_periods(
    days: Stamps, periods: Integers, valued: NDArray[np.bool_], zone: ZoneInfo
) -> Integers:
    midnight = both_readings(days, zone)[0]
    count = (both_readings(days.moved(DAY_S), zone)[0] - midnight) // HALF_HOUR_S
    periods = periods.copy()
    # Some files keep 48 places on the short day, and leave the two of the missing hour empty.
    for day in np.unique(midnight[valued & (count == 46) & (periods > 46)]):
        if not (valued & (midnight == day) & np.isin(periods, (3, 4))).any():
            periods[(midnight == day) & (periods > 4)] -= 2
    if len(beyond := np.flatnonzero(valued & (periods > count))):
        at = beyond[0]
        cause = f"there is a period {periods[at]}, and that day has {count[at]} in {zone.key}"
        if periods[at] > 48:
            raise BadInput(cause, where=days.cells.place(at))
        raise Unclear(cause, "timezone", "UTC", where=days.cells.place(at))
    seconds: Integers = midnight + (periods - 1) * HALF_HOUR_S
    return seconds
