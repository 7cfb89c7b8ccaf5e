"""A matrix of days by half hours, either way round."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from flexdesk_metering.files import clocks, headings
from flexdesk_metering.files.axes import PERIOD_MINUTES, Axis, axes_in
from flexdesk_metering.files.choosing import (
    Candidate,
    label_columns,
    listed,
    one_column,
    one_series,
)
from flexdesk_metering.files.clocks import TimeColumns
from flexdesk_metering.files.evidence import CLOCK, Clue, Findings
from flexdesk_metering.files.listing import Clock, Listing
from flexdesk_metering.files.models import Marks, MeterUnit
from flexdesk_metering.files.sheet import Sheet, is_footer, lines
from flexdesk_metering.files.zoning import change_days
from flexdesk_shared.errors import BadInput
from flexdesk_shared.tables.dates import DateHints
from flexdesk_shared.tables.grid import HEADER_WITHIN_ROWS, Cells, Grid, quoted
from flexdesk_shared.tables.stamps import (
    DAY_S,
    NO_OFFSET,
    Stamps,
    is_numbered_stamp,
    is_stamp,
    read_stamps,
    respelt,
)


def days_down(sheet: Sheet, times: TimeColumns, findings: Findings) -> Listing | None:
    """A row for each day."""
    axes = axes_in(sheet.header) or _unheaded(sheet, times)
    in_axes = {place for axis in axes for place in axis.places}
    dates = [at for at in times.dates if at not in in_axes]
    if not (axes and dates) or _has_a_row_for_each_reading(sheet, times, in_axes):
        return None
    beside = {at + 1 for axis in axes if _is_interleaved(axis) for at in axis.places}
    others = [at for at in range(sheet.body.width) if at not in {*dates, *in_axes, *beside}]
    labels = label_columns(sheet, others)
    sheet = one_series(sheet, labels, findings)
    worded = [axis for axis in axes if _holds_flags(sheet, axis)]
    numeric = [axis for axis in axes if axis not in worded] or axes
    axis = numeric[one_column(_candidates(sheet, numeric), findings)]
    day = _day_column(sheet, dates, findings)
    days = _midnights(read_stamps(sheet.body.column(day), DateHints(findings.options.dates)))
    values = _without_padding(_day_by_day(sheet.body, axis.places), axis, days)
    names = Cells(values.file, pl.Series(axis.names), np.full(len(axis.names), values.rows[0] - 1))
    flags = _flag_places(sheet, axis, worded, in_axes)
    return Listing(
        "a row for each day",
        values,
        axis.label,
        _clock(days, names, values, axis, sheet.header[day]),
        sheet,
        labels,
        flags=[("", _day_by_day(sheet.body, flags))] if flags else [],
        corner=[sheet.header[day]],
        summed_in=_units_of_totals(sheet, axis, others),
    )


def _unheaded(sheet: Sheet, times: TimeColumns) -> list[Axis]:
    """With no headings to name them, 48 or 50 numbers after a date are its half hours."""
    after = range(times.dates[-1] + 1, sheet.body.width)
    places = [at for at in after if sheet.has_numbers(at)] if len(after) >= 48 else []
    if len(places) in (49, 51):
        places = next(
            (
                rest
                for total, *rest in (places, places[-1:] + places[:-1])
                if _adds_up(sheet, rest, total)
            ),
            [],
        )
    labels = {sheet.header[at] for at in places}
    if len(places) not in (48, 50) or len(labels) > 1:
        return []
    return [Axis(labels.pop(), places, [str(n + 1) for n in range(len(places))], numbered=True)]


def _has_a_row_for_each_reading(sheet: Sheet, times: TimeColumns, in_axes: set[int]) -> bool:
    """As a file does whose columns are 48 meters."""
    for at in clocks.telling(sheet, times.dates):
        if len({tuple(re.findall(r"[0-9]+:[0-9]+", respelt(c))) for c in sheet.sample(at)}) > 2:
            return True
    return any(
        at not in in_axes
        and sheet.varies(at)
        and set(headings.words(sheet.header[at]))
        <= headings.TIME | headings.PERIOD | {"settlement"}
        for at in times.times_of_day + times.periods
    )


def _is_interleaved(axis: Axis) -> bool:
    return bool(np.abs(np.diff(axis.places)).min() > 1)


def _holds_flags(sheet: Sheet, axis: Axis) -> bool:
    return any(map(sheet.sample, axis.places)) and not any(map(sheet.has_numbers, axis.places))


def _candidates(sheet: Sheet, axes: list[Axis]) -> list[Candidate]:
    def name(axis: Axis) -> str:
        if axis.label and [each.label for each in axes].count(axis.label) == 1:
            return axis.label
        return f"columns {axis.places[0] + 1} to {axis.places[-1] + 1}"

    # A label such as HH or Period names the time, and says nothing of what was measured.
    timeless = r"(?i)\b(period|interval|hour|minute|day)\b"
    return [
        Candidate(name(a), re.sub(timeless, "", a.label), any(map(sheet.has_numbers, a.places)))
        for a in axes
    ]


def _flag_places(sheet: Sheet, axis: Axis, worded: list[Axis], in_axes: set[int]) -> list[int]:
    for other in worded:
        follows = other.places[0] > axis.places[0] or len(worded) == 1
        if follows and len(other.places) == len(axis.places):
            return other.places
    beside = [at + 1 for at in axis.places]
    unclaimed = _is_interleaved(axis) and in_axes.isdisjoint(beside)
    return [min(at, sheet.body.width - 1) for at in beside] if unclaimed else []


def _day_column(sheet: Sheet, dates: list[int], findings: Findings) -> int:
    if (chosen := clocks.asked_for(sheet, dates, findings)) is not None:
        return chosen
    dates = clocks.telling(sheet, dates)
    dates = [at for at in dates if not headings.says(sheet.header[at], headings.END)] or dates
    if not all(sheet.cells(at).equals(sheet.cells(dates[0])) for at in dates[1:]):
        names = listed([sheet.name_of(at) for at in dates])
        raise findings.unclear(CLOCK, f"the day of each row could be in any of {names}")
    return dates[0]


def _midnights(days: Stamps) -> Stamps:
    """A day may be given as any moment in it, or as the London midnight that starts it, in UTC."""
    clock = days.seconds % DAY_S
    in_utc = (clock == DAY_S - 3600) & (days.offsets == 0)
    if len(unsure := np.flatnonzero((clock == DAY_S - 3600) & ~in_utc)):
        cause = f"{days.cells.quoted(unsure[0])} could be that day or the next; give the date alone"
        raise BadInput(cause, where=days.cells.place(unsure[0]))
    offsets = np.full(len(clock), NO_OFFSET) if in_utc.any() or days.offsets.any() else days.offsets
    return replace(days, seconds=days.seconds - clock + in_utc * DAY_S, offsets=offsets)


def _day_by_day(body: Grid, places: list[int]) -> Cells:
    order = np.arange(len(body) * len(places)).reshape(len(places), -1).T.ravel()
    return Cells(body.file, body.columns(places).text.gather(order), body.rows.repeat(len(places)))


def _without_padding(values: Cells, axis: Axis, days: Stamps) -> Cells:
    """The places for autumn's repeated hour may be filled with 0 on every other day."""
    again = [
        name in axis.names[:at] and at + 1 < len(axis.names) for at, name in enumerate(axis.names)
    ]
    if not any(again):
        return values
    numbers = days.seconds // DAY_S
    long_days = [day for day, longer in change_days(numbers.min(), numbers.max()) if longer]
    spare = np.outer(~np.isin(numbers, long_days), again).ravel()
    zeros = values.text.str.contains(r"^0([.,]0*)?( ?[A-Za-z]+)?$").fill_null(False)
    return replace(values, text=values.text.set(zeros & pl.Series(spare), None))


def _adds_up(sheet: Sheet, places: list[int], total: int) -> bool:
    numbers = sheet.body.cells[:20].select(pl.all().cast(pl.Float64, strict=False)).to_numpy()
    sums = np.nansum(numbers[:, places], axis=1)
    return bool(sums.any() and np.isclose(sums, numbers[:, total], rtol=0.005).mean() > 0.5)


def _units_of_totals(sheet: Sheet, axis: Axis, others: list[int]) -> list[Clue[MeterUnit]]:
    return [
        Clue(unit, f"each day's values add up to its {quoted(sheet.header[at])}")
        for at in others
        for unit in headings.units_in(sheet.header[at])
        if unit.endswith("h") and _adds_up(sheet, axis.places, at)
    ]


def days_across(grid: Grid, findings: Findings) -> Listing | None:
    """A column for each day."""
    if len(grid) > 1500 + HEADER_WITHIN_ROWS:
        return None
    for column in range(min(grid.width - 1, 3)):
        for axis in axes_in([cell or "" for cell in grid.column(column).text]):
            at = min(axis.places) - 1
            header = grid.row(at) if at >= 0 else []
            dated = [i for i, cell in enumerate(header) if is_stamp(cell) or _is_a_day_number(cell)]
            has_dates = any(is_stamp(cell) and not cell.isdigit() for cell in grid.row(at + 1))
            if dated and dated[0] > column and not has_dates:
                return _across(grid, column, axis, dated[0], findings)
    return None


def _is_a_day_number(cell: str) -> bool:
    return is_numbered_stamp(cell) and len(cell) != 13


def _across(grid: Grid, column: int, axis: Axis, first_day: int, findings: Findings) -> Listing:
    at = min(axis.places) - 1
    header = grid.row(at)
    body = replace(grid, cells=grid.cells[axis.places], rows=grid.rows[axis.places])
    below = sorted(set(range(at + 1, len(grid))) - set(axis.places))
    for index in below:
        if not is_footer(grid.row(index)):
            cause = f"{quoted(grid.row(index)[column])} is not a time or period like the others"
            raise BadInput(cause, where=grid.place(index))
    dated = [i for i in range(first_day, grid.width) if re.search(r"[0-9]", header[i])]
    day_cells = Cells(
        grid.file, pl.Series([header[i] for i in dated]), np.full(len(dated), grid.rows[at])
    )
    days = _midnights(read_stamps(day_cells, DateHints(findings.options.dates)))
    values = _without_padding(body.columns(dated), axis, days)
    names = Cells(grid.file, pl.Series(axis.names), body.rows)
    sheet = Sheet(lines([grid.row(index) for index in (*range(at), *below)]), header, body)
    return Listing(
        "a column for each day",
        values,
        axis.label,
        _clock(days, names, values, axis, header[column]),
        sheet,
        label_columns(sheet, [i for i in range(first_day) if i != column]),
        corner=header[:first_day],
    )


def _clock(days: Stamps, names: Cells, values: Cells, axis: Axis, heading: str) -> Clock:
    """`values` go a day at a time."""
    count, on_time = len(days.cells), [heading, axis.label]
    midnights = replace(days.pick(np.repeat(np.arange(count), len(names))), cells=values)
    if axis.numbered:
        periods = np.tile(np.arange(len(names)) + 1, count)
        return clocks.numbered_clock(
            heading, midnights, on_time, periods, PERIOD_MINUTES[len(names)]
        )
    times, lengths = clocks.times_of_day(names)
    seconds = times.seconds.copy()
    marks = clocks.RANGED if lengths else clocks.marks_in(axis.label)
    if seconds[-1] % DAY_S == 0 and seconds[-2] >= DAY_S - 3600:
        seconds[-1] = DAY_S
        closing: Clue[Marks] = Clue("end", f"the headings run from {axis.names[0]} to midnight")
        marks = marks or (closing if 0 < seconds[0] <= 3600 else None)
    if np.count_nonzero(np.diff(seconds) < -3600) > (seconds[0] <= 3600):
        cause = "the times pass midnight or are out of order; run each day from its midnight"
        raise BadInput(cause, where=names.place(0))
    stamps = replace(
        midnights.moved(np.tile(seconds, count)), offsets=np.tile(times.offsets, count)
    )
    lengths = lengths and replace(lengths, value=np.tile(lengths.value, count))
    return Clock(heading, stamps, on_time, marks, lengths=lengths)
