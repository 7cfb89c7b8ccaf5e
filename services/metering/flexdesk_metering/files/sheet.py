"""Finds the header and the rows of readings among a file's titles and totals."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Self

import polars as pl

from flexdesk_metering.files import headings
from flexdesk_metering.files.axes import axes_in
from flexdesk_shared.errors import BadInput
from flexdesk_shared.tables.grid import (
    HEADER_WITHIN_ROWS,
    NO_VALUE,
    Grid,
    heading_key,
)
from flexdesk_shared.tables.stamps import is_numbered_stamp, is_stamp

SAMPLE_ROWS = 2 * HEADER_WITHIN_ROWS
FOOTER_WITHIN_ROWS = 20
DATES_WITHIN_COLUMNS = 300
NUMBER = re.compile(r"[+−-]?[.,]?[0-9][0-9.,'’\s]*([eE][+-]?[0-9]+)?")
FOOTER = re.compile(r"(grand |sub)?total|sum|average|mean|max|min|peak|count|end of|rows|records")
NUMBER_WITH_UNIT = r"^(.*[0-9.])\s*([kKM]?[Ww][Hh]?)$"


@dataclass(frozen=True)
class Sheet:
    titles: list[str]
    """The rows above the header and below the readings, each as one line."""
    header: list[str]
    """Empty strings, for a file with none."""
    body: Grid

    @cached_property
    def _samples(self) -> dict[int, list[str]]:
        return {}

    def sample(self, column: int) -> list[str]:
        """Its first few cells that are not empty."""
        if column not in self._samples:
            self._samples[column] = self.cells(column).drop_nulls().head(20).to_list()
        return self._samples[column]

    def cells(self, column: int) -> pl.Series:
        return self.body.cells.to_series(column)

    def distinct(self, column: int, most: int = 50) -> list[str]:
        return self.cells(column).drop_nulls().unique(maintain_order=True).head(most).to_list()

    def varies(self, column: int) -> bool:
        return len(set(self.sample(column))) > 1 or len(self.distinct(column, 2)) > 1

    def has_numbers(self, column: int) -> bool:
        """Looks past the sample, since a logger may begin with hours of "unavailable"."""
        if any(map(is_number, self.sample(column))):
            return True
        return bool(self.cells(column).str.contains(r"^-?[0-9]+([.,][0-9]+)?$").any())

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
        body = self.body.only(wanted)
        return self if body is self.body else replace(self, body=body)


def is_number(text: str) -> bool:
    return bool(NUMBER.fullmatch(re.sub(NUMBER_WITH_UNIT, r"\1", text[:100])))


def is_value(text: str) -> bool:
    return bool(NUMBER.fullmatch(text)) or text.lower() in NO_VALUE


def dated_sheet(grid: Grid) -> Sheet:
    """For a file with a date in each row of readings."""
    sheet = _around_dates(grid)
    if sheet is None or not len(sheet.body):
        cause = "there are no readings in it: no column holds dates such as 2026-01-31 17:30"
        raise BadInput(cause, where=grid.place(min(1, len(grid) - 1)))
    _refuse_spills(sheet.header, sheet.body)
    return sheet


def _refuse_spills(header: list[str], body: Grid) -> None:
    """A decimal comma in a comma-separated file moves half of the number into the next cell."""
    width = max((index + 1 for index, cell in enumerate(header) if cell), default=body.width)
    if body.separator == "," and width < body.width:
        beyond = body.column(width)
        if len(spilt := beyond.text.str.contains(r"^[0-9.]+$").fill_null(False).arg_true()):
            cause = "it has more cells than the header; put quotes round a number with a comma"
            raise BadInput(cause, where=beyond.place(spilt[0]))


def _around_dates(grid: Grid) -> Sheet | None:
    rows = [[cell or "" for cell in row] for row in grid.cells.head(SAMPLE_ROWS).rows()]
    for test in (is_stamp, is_numbered_stamp):
        runs = []
        for column in range(min(grid.width, DATES_WITHIN_COLUMNS)):
            runs.append(_longest_run([test(row[column]) for row in rows]))
            if runs[-1][0] >= SAMPLE_ROWS - 1 or (column >= 20 and max(runs)[0]):
                break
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
        # Columns may be headed by their meters' numbers.
        values = [cell for cell in cells if is_value(cell) and not re.fullmatch("[0-9]{8,}", cell)]
        if headings.says(row[column], headings.TIME) and not values:
            return not any(map(is_stamp, cells))
        return bool(axes_in(row)) or not any(is_value(c) or is_stamp(c) for c in cells)

    def is_dashed(row: list[str]) -> bool:
        """A row of units may have a dash for each column that has none."""
        return "-" in row and row[column] in ("", "-") and not any(map(is_number, row))

    dashed = [index for index in range(1, first) if is_dashed(rows[index])]
    for index in dashed:
        rows[index] = ["" if cell == "-" else cell for cell in rows[index]]
    headers = [index for index in range(first) if is_header(rows[index])]
    if not headers or not (headers[-1] in dashed or any(rows[headers[-1]][1:])):
        start, width = headers[-1] + 1 if headers else 0, sum(map(bool, rows[first]))
        # With no header to end them, titles are known by being far shorter than the readings.
        while (
            start < first
            and 4 * sum(map(bool, rows[start])) < width
            and rows[start][0][:1].isalpha()
        ):
            start += 1
        return Sheet(lines(rows[:start]), [""] * grid.width, grid.below(start - 1))
    # A file that was joined from several repeats its header, and the first is the one that counts.
    at = rows.index(rows[headers[-1]])
    header = rows[at]
    body = grid.below(at)
    is_units = at in dashed or _holds_only_units(header)
    if at - 1 in headers and is_units and sum(map(bool, rows[at - 1])) > 1:
        at, header = at - 1, [f"{a} {b}".strip() for a, b in zip(rows[at - 1], header, strict=True)]
    if rows[at][column]:
        body = body.only(body.cells.to_series(column).ne_missing(rows[at][column]))
    return Sheet(lines(rows[:at]), header, body)


def _holds_only_units(row: list[str]) -> bool:
    return any(map(headings.units_in, row)) and all(
        headings.is_a_unit(cell)
        or (len(headings.words(cell)) < 2 and not headings.says(cell, headings.TIME))
        for cell in row
    )


def lines(rows: list[list[str]]) -> list[str]:
    return [" ".join(filter(None, row))[:300] for row in rows]


def _without_footer(sheet: Sheet, column: int, test: Callable[[str], bool]) -> Sheet:
    body, end = sheet.body, len(sheet.body)
    while (
        end > max(1, len(body) - FOOTER_WITHIN_ROWS)
        and is_footer(body.row(end - 1))
        and not test(body.row(end - 1)[column])
    ):
        end -= 1
    titles = sheet.titles + lines([body.row(index) for index in range(end, len(body))])
    return Sheet(titles, sheet.header, replace(body, cells=body.cells[:end], rows=body.rows[:end]))


def is_footer(row: list[str]) -> bool:
    """A total, or a line of words. A row that may be a damaged reading is not."""
    first = next(cell for cell in row if cell)
    return bool(FOOTER.match(first.lower())) or not (first[0].isdigit() or any(map(is_value, row)))
