"""Each layout of a meter file, turned into one list of times and values."""

import re
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import polars as pl

from flexdesk_metering.files import headings
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.sheet import (
    CLOCK_RANGE,
    Sheet,
    is_time_of_day,
    is_value,
    names_something,
    one_meter,
)
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.tables.dates import DateHints
from flexdesk_shared.tables.grid import Cells, quoted
from flexdesk_shared.tables.stamps import (
    DAY_S,
    Stamps,
    is_numbered_stamp,
    is_stamp,
    read_clocks,
    read_stamps,
)


@dataclass(frozen=True)
class Listing:
    layout: str
    stamps: Stamps
    values: Cells
    periods: Integers | None = None
    """Where there are these, each counts from 1 at the local midnight that its stamp gives."""
    step: int | None = None
    stamp: Literal["start", "end"] | None = None
    column: str | None = None
    on_time: list[str] = field(default_factory=list)
    """Headings that may name a time zone."""
    on_unit: list[list[str]] = field(default_factory=list)
    """Texts that may name the unit, the most telling first."""


def listed(sheet: Sheet, options: FileOptions, hints: DateHints) -> Listing:
    """A row for each reading."""
    columns = range(sheet.body.width)
    dates, clocks = date_columns(sheet), _clock_columns(sheet)
    periods = [at for at in columns if at not in dates + clocks and _is_period_column(sheet, at)]
    others = [at for at in columns if at not in dates + clocks + periods]
    whole, sheet = sheet, one_meter(sheet, others, options)
    value = _value_column(sheet, others, options, meter_found=sheet is not whole)
    units = [
        at
        for at in others
        if re.fullmatch(r"units?|uom|unit of measure(ment)?", sheet.header[at].lower())
    ]
    dated, valued = (sheet.body.column(at).text.is_not_null() for at in (dates[0], value))
    sheet = sheet.only(dated | valued)
    listing = _timed(sheet, dates, clocks, periods, sheet.body.column(value), hints)
    stated = [sheet.body.column(at).text.drop_nulls().unique().head(10).to_list() for at in units]
    return replace(listing, column=sheet.name_of(value), on_unit=[[sheet.header[value]], *stated])


def date_columns(sheet: Sheet) -> list[int]:
    columns = range(sheet.body.width)
    measured = {at for at in columns if headings.units_in([sheet.header[at]])}
    worded = [at for at in columns if sheet.mostly(at, lambda c: is_stamp(c) and not c.isdigit())]
    numbered = [
        at
        for at in columns
        if at not in measured and sheet.mostly(at, lambda c: is_numbered_stamp(c) or is_stamp(c))
    ]
    named = [at for at in numbered if headings.says(sheet.header[at], headings.TIME)]
    if found := worded or named or numbered[:1]:
        return found
    raise BadInput("there is no column of dates", where=sheet.body.file)


def _clock_columns(sheet: Sheet) -> list[int]:
    def is_fraction_of_day(at: int) -> bool:
        return headings.words(sheet.header[at]) == ["time"] and sheet.mostly(
            at, lambda cell: re.fullmatch(r"0([.,][0-9]+)?", cell)
        )

    columns = range(sheet.body.width)
    return [at for at in columns if sheet.mostly(at, is_time_of_day) or is_fraction_of_day(at)]


def _is_period_column(sheet: Sheet, column: int) -> bool:
    heading = sheet.header[column]
    named = headings.says(heading, headings.PERIOD) and not headings.units_in([heading])
    return named and sheet.mostly(column, lambda cell: re.fullmatch(r"[0-9]{1,2}", cell))


def _value_column(
    sheet: Sheet, others: list[int], options: FileOptions, *, meter_found: bool
) -> int:
    def holds_readings(at: int) -> bool:
        heading = sheet.header[at]
        counts = set(headings.words(heading)) <= headings.COUNTER and _counts_rows(sheet, at)
        has_values = any(map(is_value, sheet.sample(at))) or headings.units_in([heading])
        return bool(has_values) and not counts and not names_something(heading)

    possible = [at for at in others if holds_readings(at)]
    choices = ", ".join(quoted(sheet.name_of(at)) for at in possible[:30])
    if name := options.column or (None if meter_found else options.meter):
        named = [at for at in possible if name.casefold() in sheet.header[at].casefold().split()]
        if (found := sheet.column_called(name)) in others and found is not None:
            return found
        if len(named) == 1:
            return named[0]
        doubt = f"there is no column of readings called {quoted(name)}, only {choices}"
        raise Unclear(doubt, "column" if options.column else "meter", "NAME", where=sheet.body.file)
    with_unit = [at for at in possible if headings.units_in([sheet.header[at]])]
    filled = [at for at in with_unit or possible if sheet.sample(at)]
    if len(filled) > 1:
        doubt = f"the readings could be in any of the columns {choices}"
        raise Unclear(doubt, "column", "NAME", where=sheet.body.file)
    if not filled:
        raise BadInput("there is no column of readings", where=sheet.body.file)
    return filled[0]


def _counts_rows(sheet: Sheet, column: int) -> bool:
    """As the index does that a data frame writes beside its columns."""
    return column == 0 and all(cell.isdecimal() for cell in sheet.sample(column))


def _timed(
    sheet: Sheet,
    dates: list[int],
    clocks: list[int],
    periods: list[int],
    values: Cells,
    hints: DateHints,
) -> Listing:
    timed = [at for at in dates if any(map(_has_a_time, sheet.sample(at)))]
    if periods and not timed:
        days = read_stamps(sheet.body.column(dates[0]), hints)
        numbers = period_numbers(sheet.body.column(periods[0]))
        on_time = [sheet.header[dates[0]], sheet.header[periods[0]]]
        return Listing("date and period", days, values, numbers, 30, "start", on_time=on_time)
    times = timed or clocks or dates
    if not (timed or clocks or any(":" in cell for cell in sheet.sample(dates[0]))):
        raise BadInput("the dates have no times or settlement periods", where=sheet.body.place(0))
    ends = [at for at in times if headings.says(sheet.header[at], headings.END)]
    starts = [at for at in times if at not in ends]
    starts.sort(
        key=lambda at: (
            not headings.says(sheet.header[at], headings.START),
            not headings.says_utc([sheet.header[at]]),
        )
    )

    def stamps_in(column: int) -> tuple[Stamps, int | None]:
        if column in dates:
            return read_stamps(sheet.body.column(column), hints), None
        day = max((at for at in dates if at < column), default=dates[0])
        days = read_stamps(sheet.body.column(day), hints)
        times_of_day, step = clock_times(sheet.body.column(column))
        return replace(times_of_day, seconds=days.seconds + times_of_day.seconds), step

    chosen = (starts or ends)[0]
    stamps, step = stamps_in(chosen)
    layout = "one time column" if chosen in dates else "date and time apart"
    on_time = [sheet.header[chosen], *([] if chosen in dates else [sheet.header[dates[0]]])]
    if starts and ends:
        layout, step = "start and end", _length(stamps, stamps_in(ends[0])[0])
    stated = step or headings.says(sheet.header[chosen], headings.START)
    stamp: Literal["start", "end"] | None = "end" if not starts else "start" if stated else None
    return Listing(layout, stamps, values, step=step, stamp=stamp, on_time=on_time)


def _has_a_time(cell: str) -> bool:
    """A spreadsheet writes a plain date as its midnight."""
    if is_numbered_stamp(cell):
        return len(cell) > 5
    return not re.fullmatch(r"[^:]*([ T]0?0:00(:00([.]0+)?)?Z?)?", cell)


def period_numbers(cells: Cells) -> Integers:
    numbers = cells.text.cast(pl.Int64, strict=False)
    if len(bad := (~numbers.is_between(1, 50).fill_null(False)).arg_true()):
        cause = f"{cells.quoted(bad[0])} is not a settlement period, from 1 to 50"
        raise BadInput(cause, where=cells.place(bad[0]))
    return numbers.to_numpy()


def clock_times(cells: Cells) -> tuple[Stamps, int | None]:
    """Times of day; and their length, if they are ranges such as 17:00-17:30."""
    ranges = cells.text.str.extract_groups(CLOCK_RANGE).struct.unnest()
    if ranges.to_series(1).has_nulls() or ranges.to_series(1).n_unique() == 1 < len(cells):
        return read_clocks(cells), None
    starts, ends = (read_clocks(replace(cells, text=column)) for column in ranges)
    return starts, _length(starts, ends)


def _length(starts: Stamps, ends: Stamps) -> int:
    """In minutes. Where the clocks change, a reading seems an hour longer or shorter."""
    minutes = np.ceil((ends.seconds - starts.seconds) % DAY_S / 60).astype(np.int64)
    usual = int(np.bincount(minutes).argmax())
    if len(odd := np.flatnonzero(~np.isin((minutes - usual) % 1440, (0, 60, 1380)))):
        cause = f"this reading lasts {minutes[odd[0]]} minutes, and the others {usual}"
        raise BadInput(cause, where=starts.cells.place(odd[0]))
    return usual
