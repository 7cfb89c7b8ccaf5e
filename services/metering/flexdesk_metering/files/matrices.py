"""A matrix of days by half hours, either way round."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from flexdesk_metering.files import headings
from flexdesk_metering.files.layouts import Listing, clock_times, date_columns, period_numbers
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.sheet import Sheet, is_footer, is_time_of_day, is_value, one_meter
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.tables.dates import DateHints
from flexdesk_shared.tables.grid import HEADER_WITHIN_ROWS, Cells, Grid, heading_key, quoted
from flexdesk_shared.tables.stamps import DAY_S, Stamps, is_numbered_stamp, is_stamp, read_stamps

NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,2})([^0-9]*)")
CLOCK_AMONG_WORDS = re.compile(r"([^0-9]*)([0-9]{1,2}:[0-9]{2}(?::00)?)([^0-9]*)")
PERIODS_IN_A_DAY = (46, 48, 50)
LEAST_TIMES = 23


@dataclass(frozen=True)
class Axis:
    """The headings that name the periods of a day, and where each stands."""

    label: str
    places: list[int]
    names: list[str]
    numbered: bool


def _axes(cells: list[str]) -> list[Axis]:
    """One for each quantity, as a file may have kWh_1 to kWh_48 and then kVArh_1 to kVArh_48."""
    groups: dict[tuple[str, bool], list[tuple[int, str]]] = defaultdict(list)
    for place, cell in enumerate(cells):
        if is_time_of_day(cell):
            groups["", False].append((place, cell))
        elif found := NUMBERED.fullmatch(cell) or CLOCK_AMONG_WORDS.fullmatch(cell):
            label = f"{found[1]} {found[3]}".strip(" _-()")
            groups[label, found[2].isdigit()].append((place, found[2]))
    axes = [
        Axis(label, [place for place, _ in found], [name for _, name in found], numbered)
        for (label, numbered), found in groups.items()
    ]
    return [axis for axis in axes if _covers_a_day(axis)]


def _covers_a_day(axis: Axis) -> bool:
    if not axis.numbered:
        return len(axis.names) >= LEAST_TIMES
    counts_up = [int(name) for name in axis.names] == list(range(1, len(axis.names) + 1))
    return counts_up and len(axis.names) in PERIODS_IN_A_DAY


def days_down(sheet: Sheet, options: FileOptions, hints: DateHints) -> Listing | None:
    """A row for each day."""
    axes = _axes(sheet.header)
    day = date_columns(sheet)[0]
    if not axes or any(re.search(r"[1-9]:|:0?[1-9]", cell) for cell in sheet.sample(day)):
        return None
    in_axes = {place for axis in axes for place in axis.places}
    others = [at for at in range(sheet.body.width) if at != day and at not in in_axes]
    sheet = one_meter(sheet, others, options)
    axis = _chosen(axes, sheet, options)
    body = sheet.body
    days = read_stamps(body.column(day), hints)
    across = body.columns(axis.places).text.gather(
        np.arange(len(body) * len(axis.places)).reshape(len(axis.places), -1).T.ravel()
    )
    values = Cells(body.file, across, np.repeat(body.rows, len(axis.places)))
    names = Cells(body.file, pl.Series(axis.names), np.full(len(axis.names), body.rows[0] - 1))
    stated = [
        body.column(at).text.drop_nulls().unique().head(10).to_list()
        for at in others
        if not sheet.mostly(at, is_value)
    ]
    listing = _listing("a row for each day", days, names, values, numbered=axis.numbered)
    on_unit = [[axis.label], *stated, [sheet.header[at] for at in (day, *others)]]
    return replace(listing, column=axis.label or None, on_time=[sheet.header[day]], on_unit=on_unit)


def _chosen(axes: list[Axis], sheet: Sheet, options: FileOptions) -> Axis:
    if options.column:
        possible = [a for a in axes if heading_key(a.label) == heading_key(options.column)]
    else:
        filled = [axis for axis in axes if any(map(sheet.sample, axis.places))] or axes[:1]
        possible = [axis for axis in filled if headings.units_in([axis.label])] or filled
    if len(possible) != 1:
        doubt = f"the readings could be those headed {', '.join(quoted(a.label) for a in axes)}"
        raise Unclear(doubt, "column", "NAME", where=sheet.body.file)
    return possible[0]


def days_across(grid: Grid, hints: DateHints) -> tuple[Listing, list[str]] | None:
    """A column for each day. Also returns the titles."""
    if len(grid) > 1500 + HEADER_WITHIN_ROWS:
        return None
    for column in range(min(grid.width - 1, 3)):
        for axis in _axes([cell or "" for cell in grid.column(column).text]):
            at = axis.places[0] - 1
            header = grid.row(at) if at >= 0 else []
            dated = [
                i for i, cell in enumerate(header) if is_stamp(cell) or is_numbered_stamp(cell)
            ]
            first_row = grid.row(at + 1)
            has_dates = any(is_stamp(cell) and not cell.isdigit() for cell in first_row)
            if dated and dated[0] > column and not has_dates:
                titles = [cell for index in range(at) for cell in grid.row(index) if cell]
                return _across(grid, at, column, axis, dated[0], hints), titles
    return None


def _across(
    grid: Grid, at: int, column: int, axis: Axis, first_day: int, hints: DateHints
) -> Listing:
    header = grid.row(at)
    body = replace(grid, cells=grid.cells[axis.places], rows=grid.rows[axis.places])
    for index in sorted(set(range(at + 1, len(grid))) - set(axis.places)):
        if not is_footer(grid.row(index)):
            cause = f"{quoted(grid.row(index)[column])} is not a time or period like the others"
            raise BadInput(cause, where=grid.place(index))
    dated = [i for i in range(first_day, grid.width) if re.search(r"[0-9]", header[i])]
    day_cells = Cells(
        grid.file, pl.Series([header[i] for i in dated]), np.full(len(dated), grid.rows[at])
    )
    names = Cells(grid.file, pl.Series(axis.names), body.rows)
    days = read_stamps(day_cells, hints)
    listing = _listing(
        "a column for each day", days, names, body.columns(dated), numbered=axis.numbered
    )
    return replace(listing, on_time=[header[column]], on_unit=[[axis.label], header[:first_day]])


def _listing(layout: str, days: Stamps, names: Cells, values: Cells, *, numbered: bool) -> Listing:
    """`values` go a day at a time."""
    count = len(days.cells)
    midnights = replace(days.pick(np.repeat(np.arange(count), len(names))), cells=values)
    if numbered:
        return Listing(
            layout, midnights, values, np.tile(period_numbers(names), count), 30, "start"
        )
    clocks, step = clock_times(names)
    seconds = clocks.seconds.copy()
    # Headings that run from 00:30 to midnight are the ends of their periods.
    are_ends = not step and 0 < seconds[0] <= 3600 and seconds[-1] % DAY_S == 0
    if are_ends:
        seconds[-1] = DAY_S
    stamps = replace(
        midnights.moved(np.tile(seconds, count)), offsets=np.tile(clocks.offsets, count)
    )
    return Listing(
        layout, stamps, values, step=step, stamp="end" if are_ends else "start" if step else None
    )
