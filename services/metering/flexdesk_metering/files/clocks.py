"""Finds the columns that give the time of each row, and reads them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from flexdesk_metering.files import headings
from flexdesk_metering.files.axes import CLOCK_RANGE, is_time_of_day, with_colon
from flexdesk_metering.files.choosing import listed
from flexdesk_metering.files.evidence import CLOCK, STEP, Clue, Findings
from flexdesk_metering.files.listing import Clock
from flexdesk_metering.files.models import Marks
from flexdesk_metering.files.sheet import Sheet
from flexdesk_metering.files.zoning import zone_in
from flexdesk_metering.readings.series import STEPS
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput
from flexdesk_shared.tables.dates import DateHints
from flexdesk_shared.tables.grid import Cells, quoted
from flexdesk_shared.tables.stamps import (
    DAY_S,
    Stamps,
    is_numbered_stamp,
    is_stamp,
    parse_clock,
    read_clocks,
    read_stamps,
    respelt,
)

NUMBERED: Clue[Marks] = Clue("start", "the periods are numbered from midnight")
RANGED: Clue[Marks] = Clue("start", "each period has its start and its end")


@dataclass(frozen=True)
class TimeColumns:
    dates: list[int]
    """With or without times."""
    times_of_day: list[int]
    periods: list[int]

    @classmethod
    def of(cls, sheet: Sheet) -> "TimeColumns":
        dates = _date_columns(sheet)
        rest = [at for at in range(sheet.body.width) if at not in dates and sheet.sample(at)]
        times = [at for at in rest if _holds_times_of_day(sheet, at)]
        return cls(
            dates, times, [at for at in rest if at not in times and _holds_periods(sheet, at)]
        )

    def others(self, sheet: Sheet) -> list[int]:
        taken = {*self.dates, *self.times_of_day, *self.periods}
        return [at for at in range(sheet.body.width) if at not in taken]


def _date_columns(sheet: Sheet) -> list[int]:
    columns = range(sheet.body.width)
    worded = [at for at in columns if sheet.mostly(at, lambda c: is_stamp(c) and not c.isdigit())]
    numbered = [
        at
        for at in columns
        if at not in worded
        and not (headings.units_in(sheet.header[at]) or headings.is_a_label(sheet.header[at]))
        and sheet.mostly(at, lambda c: is_numbered_stamp(c) or is_stamp(c))
    ]
    named = [
        at
        for at in numbered
        if (headings.says(sheet.header[at], headings.TIME) or _holds_unix_times(sheet, at))
        and not (worded and headings.says(sheet.header[at], headings.QUANTITY))
    ]
    if (
        found := sorted(worded + named)
        or [at for at in numbered if sheet.varies(at)][:1]
        or numbered[:1]
    ):
        return found
    raise BadInput("there is no column of dates", where=sheet.body.file)


def _holds_unix_times(sheet: Sheet, column: int) -> bool:
    heading = sheet.header[column]
    if not heading or headings.says(heading, headings.QUANTITY | headings.RUNNING_TOTAL):
        return False
    return sheet.mostly(column, re.compile(r"1[0-9]{9}").fullmatch) and sheet.varies(column)


def _holds_times_of_day(sheet: Sheet, column: int) -> bool:
    def is_fraction_of_day(cell: str) -> bool:
        is_time = headings.words(sheet.header[column]) == ("time",)
        return is_time and bool(re.fullmatch(r"0([.,][0-9]+)?", cell))

    return (
        sheet.mostly(column, is_time_of_day)
        or _lacks_colons(sheet, column)
        or sheet.mostly(column, is_fraction_of_day)
    )


def _lacks_colons(sheet: Sheet, column: int) -> bool:
    """Whether it holds times such as 1730 or 17.30."""
    heading = sheet.header[column]
    if not headings.says(heading, headings.TIME | headings.PERIOD) or headings.units_in(heading):
        return False
    cells = sheet.distinct(column, 200)
    if not all(parse_clock(_with_colon(cell)) for cell in cells):
        return False
    digits = [cell.replace(".", "") for cell in cells]
    if not all(map(str.isdecimal, digits)):
        return False
    return any(len(each) > 3 or int(each) > 100 for each in digits)


def _with_colon(cell: str) -> str:
    if re.fullmatch(r"[0-9]{1,4}|[0-9]{1,2}\.[0-9]{2}", cell):
        return with_colon(cell.replace(".", ""))
    return re.sub(r"^([0-9]{2})([0-9]{2})([0-9]{2})$", r"\1:\2:\3", cell)


def _holds_periods(sheet: Sheet, column: int) -> bool:
    heading = sheet.header[column]
    counts_up = headings.words(heading) == ("time",) and {"1", "2"} <= set(sheet.sample(column))
    named = counts_up or (
        headings.says(heading, headings.PERIOD) and not headings.units_in(heading)
    )
    named = named or _counts_hours(heading)
    numbered = sheet.mostly(
        column, lambda cell: re.fullmatch(r"(?i)(hh|sp|p)? ?[0-9]{1,2}(\.0+)?", cell)
    )
    return (
        named and numbered and not headings.says(heading, headings.QUANTITY - {"reading", "read"})
    )


def _counts_hours(heading: str) -> bool:
    return headings.words(heading) in (("hour",), ("hour", "ending"))


def has_a_time(cell: str) -> bool:
    """A spreadsheet writes a plain date as its midnight."""
    if is_numbered_stamp(cell):
        return len(cell) > 5
    midnight = r"[^:]*([ T](0?0:00(:00([.]0+)?)? ?(AM|Z|[+-][0-9:]+)?|12:00(:00)? ?AM))?"
    return not re.fullmatch(midnight, respelt(cell), re.IGNORECASE)


def telling(sheet: Sheet, columns: list[int]) -> list[int]:
    """Leaves out the time of the export and the like, if anything else is left."""
    own = [
        at for at in columns if not headings.says(sheet.header[at], headings.CLERICAL)
    ] or columns
    return own if len(own) < 2 else [at for at in own if sheet.varies(at)] or own


def asked_for(sheet: Sheet, columns: list[int], findings: Findings) -> int | None:
    if not (name := findings.options.time_column):
        return None
    if (column := sheet.column_called(name)) is None or column not in columns:
        names = listed([sheet.name_of(at) for at in columns])
        raise findings.unclear(CLOCK, f"there are no times under {quoted(name)}, only {names}")
    findings.note(CLOCK, Clue(sheet.name_of(column), findings.by_option(CLOCK)))
    return column


def clocks_of(sheet: Sheet, found: TimeColumns, findings: Findings) -> tuple[str, list[Clock]]:
    """The name of the layout, and the file's clocks with the surest first."""
    timed = [at for at in found.dates if any(map(has_a_time, sheet.sample(at)))]
    days = [at for at in found.dates if at not in timed]
    days = [at for at in days if not headings.says(sheet.header[at], headings.CLERICAL)] or days
    columns = timed + found.times_of_day + found.periods
    if not columns and not any(":" in cell for cell in sheet.sample(found.dates[0])):
        raise BadInput("the dates have no times or settlement periods", where=sheet.body.place(0))
    chosen = asked_for(sheet, columns or found.dates, findings)
    columns = telling(sheet, columns or found.dates[:1]) if chosen is None else [chosen]

    def read(column: int) -> Clock:
        if column in found.dates:
            return _stamped(sheet, column, findings)
        day = max((at for at in days if at < column), default=(days or found.dates)[0])
        clock = _numbered if column in found.periods else _dated_and_timed
        return clock(sheet, day, column, findings)

    stamped = [at for at in columns if at not in found.periods]
    clocks = {at: read(at) for at in stamped or columns}
    clocks |= {at: read(at) for at in columns if at not in clocks and _are_half_hours(sheet, at)}
    first, *rest = sorted(clocks, key=lambda at: _doubtfulness(clocks[at]))
    main, others = clocks[first], [clocks[at] for at in rest]
    if main.periods is not None:
        return "date and period", [main, *others]
    for end in others:
        if lengths := _lengths_to(main, end):
            main = replace(main, marks=RANGED, lengths=lengths)
            return "start and end", [main, *(each for each in others if each is not end)]
    return "one time column" if first in found.dates else "date and time apart", [main, *others]


def _doubtfulness(clock: Clock) -> tuple[bool, ...]:
    zones = set(map(zone_in, clock.headings))
    marks = clock.marks and clock.marks.value
    numbered = clock.periods is not None
    return numbered, not clock.has_offsets, "UTC" not in zones, marks == "end", marks != "start"


def _are_half_hours(sheet: Sheet, column: int) -> bool:
    numbers = _period_numbers(sheet.body.column(column))
    return not numbers.has_nulls() and numbers.is_between(1, 50).all() and (numbers > 24).any()


def marks_in(heading: str) -> Clue[Marks] | None:
    because = f"the times are headed {quoted(heading)}"
    if headings.says(heading, headings.START):
        return Clue("start", because)
    return Clue("end", because) if headings.says(heading, headings.END) else None


def _stamped(sheet: Sheet, column: int, findings: Findings) -> Clock:
    stamps = read_stamps(sheet.body.column(column), DateHints(findings.options.dates))
    heading = sheet.header[column]
    return Clock(sheet.name_of(column), stamps, [heading], marks_in(heading))


def _dated_and_timed(sheet: Sheet, day: int, column: int, findings: Findings) -> Clock:
    days, cells = _stamped(sheet, day, findings).stamps, sheet.body.column(column)
    if _lacks_colons(sheet, column):
        colons = {cell: _with_colon(cell) for cell in sheet.distinct(column, len(cells))}
        cells = replace(cells, text=cells.text.replace(colons))
    times, lengths = times_of_day(cells)
    seconds = days.seconds - days.seconds % DAY_S + times.seconds
    return Clock(
        sheet.name_of(column),
        replace(times, seconds=seconds, order=days.order),
        [sheet.header[column], sheet.header[day]],
        RANGED if lengths else marks_in(sheet.header[column]),
        lengths=lengths,
    )


def _period_numbers(cells: Cells) -> pl.Series:
    text = cells.text.str.strip_chars_start("HhSsPp ").str.replace(r"\.0+$", "")
    return text.cast(pl.Int64, strict=False)


def _numbered(sheet: Sheet, day: int, column: int, findings: Findings) -> Clock:
    cells = sheet.body.column(column)
    numbers = _period_numbers(cells)
    are_hours = _counts_hours(sheet.header[column])
    most = int(numbers.fill_null(0).to_numpy().max())
    if (numbers == 0).any() and (are_hours or most in (47, 49)):
        numbers += 1
    elif are_hours and most < 24 and not headings.says(sheet.header[column], headings.END):
        cause = "the hours could count from 0 or from 1; give times such as 17:00"
        raise BadInput(cause, where=cells.place(0))
    minutes = 60 if are_hours else 15 if most in (96, 100) else 30
    if most == 24 and (numbers == 1).any() and not are_hours:
        doubt = "the periods run from 1 to 24, so they could be hours or half hours"
        if findings.options.step not in (30, 60):
            raise findings.unclear(STEP, doubt, choices="60 or 30")
        minutes = 60 if findings.options.step == 60 else 30
    if len(bad := (~numbers.is_between(1, 1500 // minutes).fill_null(False)).arg_true()):
        cause = f"{cells.quoted(bad[0])} is not a settlement period, from 1 to 50"
        raise BadInput(cause, where=cells.place(bad[0]))
    days = _stamped(sheet, day, findings).stamps
    on_time = [sheet.header[column], sheet.header[day]]
    return numbered_clock(sheet.name_of(column), days, on_time, numbers.to_numpy(), minutes)


def numbered_clock(
    name: str, days: Stamps, on_time: list[str], periods: Integers, minutes: int
) -> Clock:
    lengths = Clue(np.full(len(periods), minutes), NUMBERED.because)
    return Clock(name, days, on_time, NUMBERED, periods, lengths)


def times_of_day(cells: Cells) -> tuple[Stamps, Clue[Integers] | None]:
    """Also gives their lengths, if they are ranges such as 17:00-17:30."""
    ranges = cells.text.str.extract_groups(CLOCK_RANGE).struct.unnest()
    # Where every second part is the same, it is an offset, such as -05:00.
    if ranges.to_series(1).has_nulls() or ranges.to_series(1).n_unique() == 1 < len(cells):
        return read_clocks(cells), None
    starts, ends = (read_clocks(replace(cells, text=column)) for column in ranges)
    return starts, _lengths(starts, ends)


def _lengths_to(start: Clock, end: Clock) -> Clue[Integers] | None:
    """If the two are the ends of each period, on one clock."""
    alike = start.has_offsets == end.has_offsets and (
        start.has_offsets or zone_in(end.headings[0]) in (None, zone_in(start.headings[0]))
    )
    roles = [each.marks and each.marks.value for each in (start, end)]
    is_pair = roles[0] != "end" and roles[1] == "end"
    return _lengths(start.stamps, end.stamps) if alike and is_pair else None


def _lengths(starts: Stamps, ends: Stamps) -> Clue[Integers] | None:
    """In minutes. Where the clocks change, a reading seems an hour longer or shorter."""
    minutes = -(-((ends.seconds - starts.seconds) % DAY_S) // 60)
    # An end may be the last minute of its period, as in 17:00 to 17:29.
    minutes += np.isin(minutes + 1, STEPS[:-1])
    usual = int(np.bincount(minutes).argmax())
    minutes[np.isin((minutes - usual) % 1440, (60, 1380))] = usual
    if usual and len(odd := np.flatnonzero((minutes == 0) | (minutes > max(STEPS)))):
        cause = f"this reading lasts {minutes[odd[0]]} minutes, and must last from 1 to 60"
        raise BadInput(cause, where=starts.cells.place(odd[0]))
    return Clue(minutes, RANGED.because) if usual else None
