"""Finds the header and the rows of readings among a file's titles and totals."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

import polars as pl

from flexdesk_metering.files import headings
from flexdesk_metering.files.models import FileOptions
from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.tables.grid import (
    HEADER_WITHIN_ROWS,
    NO_VALUE,
    Grid,
    heading_key,
    quoted,
)
from flexdesk_shared.tables.stamps import is_numbered_stamp, is_stamp, parse_clock

SAMPLE_ROWS = 2 * HEADER_WITHIN_ROWS
FOOTER_WITHIN_ROWS = 20
NUMBER = re.compile(r"[+−-]?[.,]?[0-9][0-9.,'’\s]*([eE][+-]?[0-9]+)?")
FOOTER = re.compile(r"(grand |sub)?total|sum|average|mean|max|min|peak|count|end of|rows|records")
CLOCK_RANGE = r"^([0-9]{1,2}:[0-9]{2})\s*(?:-|–|to)\s*([0-9]{1,2}:[0-9]{2})$"


@dataclass(frozen=True)
class Sheet:
    titles: list[str]
    header: list[str]
    """Empty strings, for a file with none."""
    body: Grid

    def sample(self, column: int) -> list[str]:
        cells: list[str] = self.body.cells.to_series(column).drop_nulls().head(20).to_list()
        return cells

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        cells = self.sample(column)
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def name_of(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def column_called(self, name: str) -> int | None:
        names = [self.name_of(column) for column in range(len(self.header))]
        for key in (str, heading_key):
            if key(name) in (keys := [key(each) for each in names]):
                return keys.index(key(name))
        return None

    def only(self, wanted: pl.Series) -> Self:
        return replace(self, body=self.body.only(wanted))


def is_value(text: str) -> bool:
    return bool(NUMBER.fullmatch(text)) or text.lower() in NO_VALUE


def is_time_of_day(text: str) -> bool:
    return bool(parse_clock(text) or re.fullmatch(CLOCK_RANGE, text))


def dated_sheet(grid: Grid) -> Sheet | None:
    """For a file with a date in each row of readings."""
    rows = [grid.row(index) for index in range(min(len(grid), SAMPLE_ROWS))]
    for test in (is_stamp, is_numbered_stamp):
        runs = [
            _longest_run([test(row[column]) for row in rows])
            for column in range(min(grid.width, 20))
        ]
        length, first = max(runs, key=lambda run: run[0])
        column = runs.index((length, first))
        # A date or two in the titles must not hide a column of spreadsheet day numbers.
        if length and (length > 3 or first + length + FOOTER_WITHIN_ROWS > len(rows)):
            return _without_footer(_under_header(grid, rows, first, column), column, test)
    return None


def _longest_run(flags: list[bool]) -> tuple[int, int]:
    """Its length and where it starts. Of two as long, the later."""
    runs, at = [(0, 0)], 0
    for flag, run in groupby(flags):
        length = len(list(run))
        runs += [(length, at)] if flag else []
        at += length
    return max(runs)


def _under_header(grid: Grid, rows: list[list[str]], first: int, column: int) -> Sheet:
    def is_header(row: list[str]) -> bool:
        cells = [cell for cell in row if cell]
        if is_stamp(row[column]) or is_numbered_stamp(row[column]):
            return False
        many_periods = len(cells) > 24 and (is_time_of_day(cells[-1]) or _counts_up(cells))
        return many_periods or (bool(cells) and not any(is_value(c) or is_stamp(c) for c in cells))

    headers = [index for index in range(first) if is_header(rows[index])]
    if not headers or not any(rows[headers[-1]][1:]):
        start = headers[-1] + 1 if headers else 0
        return Sheet(_cells(rows[:start]), [""] * grid.width, grid.below(start - 1))
    # A file that was joined from several repeats its header, and the first is the one that counts.
    at = rows.index(rows[headers[-1]])
    header = rows[at]
    body = grid.below(at)
    if at - 1 in headers and _holds_only_units(header) and sum(map(bool, rows[at - 1])) > 1:
        at, header = at - 1, [f"{a} {b}".strip() for a, b in zip(rows[at - 1], header, strict=True)]
    if rows[at][column]:
        body = body.only(body.cells.to_series(column).ne_missing(rows[at][column]))
    return Sheet(_cells(rows[:at]), header, body)


def _counts_up(cells: list[str]) -> bool:
    return ",".join(map(str, range(1, 25))) in ",".join(cells)


def _holds_only_units(row: list[str]) -> bool:
    return bool(headings.units_in(row)) and all(
        len(headings.words(cell)) < 2 and not headings.says(cell, headings.TIME) for cell in row
    )


def _cells(rows: list[list[str]]) -> list[str]:
    return [cell for row in rows for cell in row if cell]


def _without_footer(sheet: Sheet, column: int, test: Callable[[str], bool]) -> Sheet:
    body, end = sheet.body, len(sheet.body)
    while (
        end > max(1, len(body) - FOOTER_WITHIN_ROWS)
        and is_footer(body.row(end - 1))
        and not test(body.row(end - 1)[column])
    ):
        end -= 1
    return replace(sheet, body=replace(body, cells=body.cells[:end], rows=body.rows[:end]))


def is_footer(row: list[str]) -> bool:
    """A total, or a line of words. A row that may be a damaged reading is not."""
    first = next(cell for cell in row if cell)
    return bool(FOOTER.match(first.lower())) or not (first[0].isdigit() or any(map(is_value, row)))


def one_meter(sheet: Sheet, columns: list[int], options: FileOptions) -> Sheet:
    """Keeps the rows of the meter that was asked for. `columns` are those that might name one."""
    wanted = options.meter and "".join(options.meter.split()).casefold()
    for column in columns if wanted else ():
        names = sheet.body.cells.to_series(column).str.replace_all(r"\s", "").str.to_lowercase()
        if not headings.units_in([sheet.header[column]]) and (names == wanted).any():
            return sheet.only(names == wanted)
    for column in columns:
        names = sheet.body.cells.to_series(column)
        surely = headings.says(sheet.header[column], headings.METER)
        if not (surely or names_something(sheet.header[column])):
            continue
        distinct = names.drop_nulls().unique(maintain_order=True)
        several = len(distinct) > 1 and (surely or 2 * len(distinct) <= len(names))
        if several or (wanted and surely and sheet.column_called(wanted) is None):
            listed = ", ".join(map(quoted, distinct.head(5))) + (", …" if len(distinct) > 5 else "")
            absent = f", and not {quoted(options.meter)}" if options.meter else ""
            doubt = f"{sheet.name_of(column)} holds the meters {listed}{absent}"
            raise Unclear(doubt, "meter", "ID", where=sheet.body.file)
    return sheet


def each_meter(sheet: Sheet) -> Iterator[tuple[str, Sheet]]:
    body = sheet.body
    column = next((at for at, name in enumerate(sheet.header) if names_something(name)), None)
    if column is None:
        raise BadInput("there is no column of MPANs", where=body.file)
    names = body.column(column)
    if len(blank := names.text.is_null().arg_true()):
        raise BadInput(f"{sheet.name_of(column)} is missing", where=names.place(blank[0]))
    groups = names.text.to_frame("name").with_row_index().group_by("name", maintain_order=True)
    for name, rows in groups.agg("index").iter_rows():
        yield name, replace(sheet, body=replace(body, cells=body.cells[rows], rows=body.rows[rows]))


def names_something(heading: str) -> bool:
    """Whether a column's heading says that it identifies a meter, and holds no readings."""
    found = set(headings.words(heading))
    named = found & headings.METER or (
        found & headings.PERHAPS_METER
        and found <= headings.PERHAPS_METER | {"number", "no", "ref"}
        and not re.search(r"[0-9]", heading)
    )
    return bool(named) and not headings.units_in([heading])
