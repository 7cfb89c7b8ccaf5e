"""From a file's clock to one moment in UTC for each of its values."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from flexdesk_metering.files import headings, stamping, zoning
from flexdesk_metering.files.choosing import listed
from flexdesk_metering.files.evidence import CHANNEL, DATES, METER, ZONE, Clue, Findings
from flexdesk_metering.files.listing import Clock, Listing
from flexdesk_metering.files.models import Marks
from flexdesk_metering.files.values import Mask, Numbers
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput, ManyFaults, Unclear
from flexdesk_shared.gbtime import at_minute, show
from flexdesk_shared.tables.dates import DateOrder
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.stamps import DAY_S, Stamps
from flexdesk_shared.tables.zones import both_readings, series_in_utc


@dataclass(frozen=True)
class Timeline:
    zone: ZoneInfo
    marks: Marks
    kept: Integers
    """Where each value is in the listing, in order of time. A repeated row is there once."""
    seconds: Integers
    """The time of each of those."""
    every_row: Integers
    """The distinct times of all the rows, in order, since those with no value show the step too."""
    lengths: Clue[Integers] | None
    """The minutes that each kept value lasts, where the file states them."""


def timeline_of(
    listing: Listing, numbers: Numbers, findings: Findings, *, is_a_total: bool = False
) -> Timeline:
    _note_date_order(listing.clock.stamps, findings)
    tidy = stamping.tidied(listing.clock, numbers.valued, findings)
    clock, stated = tidy.clock, zoning.stated_zones(listing, findings)
    named = findings.options.timezone or next((rank[0].value for rank in stated if rank), None)
    others = zoning.compare_clocks(listing, clock, named, tidy.gap_s, numbers.valued, findings)
    marks = "start" if is_a_total else stamping.marks_of(listing, tidy, others.marks, findings)
    by_days = zoning.by_day_lengths(clock, numbers, marks, tidy.gap_s)
    zone = zoning.zone_of(clock, stated, others.zones, by_days, findings)
    if clock.periods is not None and clock.lengths:
        seconds, valued = _numbered(clock.stamps, clock.periods, clock.lengths.value, numbers, zone)
    else:
        seconds, valued = _stamped(clock, numbers, zone, marks, findings)
    if not valued.any():
        raise BadInput("there are no readings in it", where=findings.file)
    if valued.all() and (seconds[1:] > seconds[:-1]).all():
        return Timeline(zone, marks, np.arange(len(seconds)), seconds, seconds, clock.lengths)
    kept = _one_for_each(listing, numbers, seconds, valued, findings)
    lengths = clock.lengths and Clue(clock.lengths.value[kept], clock.lengths.because)
    every_row = np.sort(seconds, kind="stable")
    every_row = every_row[np.append(True, every_row[1:] != every_row[:-1])]
    return Timeline(zone, marks, kept, seconds[kept], every_row, lengths)


def _note_date_order(stamps: Stamps, findings: Findings) -> None:
    if not (found := stamps.order):
        findings.note(DATES, Clue("as written", "each date can be read in only one way"))
        return
    shown = (
        [Clue(found.order, f"{quoted(found.shown_by)} has a day over 12")] if found.shown_by else []
    )
    assumed: Clue[DateOrder] = Clue("dmy", "no day is over 12, and the days then follow each other")
    findings.decide(DATES, findings.options.dates, shown, otherwise=assumed)


def _stamped(
    clock: Clock, numbers: Numbers, zone: ZoneInfo, marks: Marks, findings: Findings
) -> tuple[Integers, Mask]:
    """Also says which values stand, once those that no real time can have are left out."""
    in_utc = _ends if marks == "end" else series_in_utc
    try:
        return in_utc(clock.stamps, zone, numbers.valued), numbers.valued
    except Unclear:
        if findings.is_assumed(ZONE) and numbers.values[numbers.valued].any():
            raise
    first, second = both_readings(clock.stamps.moved(-(marks == "end")), zone)
    padding, twice = (first > second) & (numbers.values == 0), (first < second) & numbers.valued
    try:
        valued = numbers.valued & ~padding
        return in_utc(clock.stamps, zone, valued), valued
    except Unclear:
        valued &= ~twice
        seconds = in_utc(clock.stamps, zone, valued)
    fate = "left out, since the clocks went back and either hour could be meant"
    findings.warn_of(numbers.cells.rows[twice], fate)
    return seconds, valued


def _ends(stamps: Stamps, zone: ZoneInfo, valued: Mask) -> Integers:
    """At a clock change, some files write an end by the new time and others by the old."""
    try:
        seconds = series_in_utc(stamps, zone, valued)
    except Unclear:
        return series_in_utc(stamps.moved(-1), zone, valued) + 1
    if (seconds[1:] > seconds[:-1]).all():
        return seconds
    try:
        by_old_time = series_in_utc(stamps.moved(-1), zone, valued) + 1
    except Unclear:
        return seconds
    return max(seconds, by_old_time, key=lambda each: len(np.unique(each[valued])))


def _numbered(
    days: Stamps, periods: Integers, minutes: Integers, numbers: Numbers, zone: ZoneInfo
) -> tuple[Integers, Mask]:
    midnight, hour = both_readings(days, zone)[0], 60 // int(minutes[0])
    count = (both_readings(days.moved(DAY_S), zone)[0] - midnight) // (60 * minutes)
    periods, valued = periods.copy(), numbers.valued.copy()
    used = valued & (numbers.values != 0)
    # Some files keep 48 places on the short day, and put nothing in those of the missing hour.
    for day in np.unique(midnight[valued & (count == 23 * hour) & (periods > count)]):
        on_day = midnight == day
        missing_hour, last_hour = (on_day & ((periods - 1) // hour == each) for each in (1, 23))
        if not valued[missing_hour].any() or (
            used[last_hour].any() and not used[missing_hour].any()
        ):
            valued &= ~missing_hour
            periods[on_day & (periods > 2 * hour)] -= hour
    if len(beyond := np.flatnonzero(used & (periods > count))):
        at = beyond[0]
        cause = f"there is a period {periods[at]}, and that day has {count[at]} in {zone.key}"
        if periods[at] > 24 * hour:
            raise BadInput(cause, where=days.cells.place(at))
        raise Unclear(cause, "timezone", "UTC", where=days.cells.place(at))
    return midnight + (periods - 1) * minutes * 60, valued & (periods <= count)


def _one_for_each(
    listing: Listing, numbers: Numbers, seconds: Integers, valued: Mask, findings: Findings
) -> Integers:
    """Where to find each time's value, in order. Repeated rows with one value count once."""
    order = np.flatnonzero(valued)
    order = order[np.argsort(seconds[order], kind="stable")]
    values, cells = numbers.values[order], numbers.cells
    repeats = np.diff(seconds[order]) == 0
    differ = repeats & (values[1:] != values[:-1])
    if differ.any() and _has_parts_of_seconds(listing.clock):
        return order
    if len(clashes := np.flatnonzero(differ)):
        refuse_mixed_series(listing, cells.rows[order[clashes[0] : clashes[0] + 2]], findings)
        raise ManyFaults(
            [
                BadInput(
                    f"{show(at_minute(seconds[first] // 60))} has the value {cells.text[second]} "
                    f"here, and {cells.text[first]} in row {cells.rows[first]}",
                    where=cells.place(second),
                )
                for first, second in (order[at : at + 2].tolist() for at in clashes[:1000])
            ]
        )
    kept: Integers = order[np.append(True, ~repeats)]
    return kept


def _has_parts_of_seconds(clock: Clock) -> bool:
    parts = r":[0-9]{2}[.,]0*[1-9]|^[0-9]{10}([.,]0*[1-9]|[1-9])"
    return clock.stamps.cells.text.head(20).str.contains(parts).any()


def refuse_mixed_series(listing: Listing, rows: Integers, findings: Findings) -> None:
    """Rows that share a time may be of different series, which some column tells apart."""
    sheet = listing.sheet
    places = np.searchsorted(sheet.body.rows, rows)
    for at in listing.labels:
        heading = sheet.header[at]
        is_a_flag = headings.is_a_flag(heading) and headings.words(heading) != ("type",)
        names = sheet.distinct(at)
        repeats = 2 * len(names) <= len(sheet.body)
        if repeats and not is_a_flag and sheet.cells(at).gather(places).drop_nulls().n_unique() > 1:
            is_a_meter = headings.is_a_label(heading) and not findings.options.meter
            doubt = f"{sheet.name_of(at)} holds the series {listed(names)}"
            raise findings.unclear(METER if is_a_meter else CHANNEL, doubt)
