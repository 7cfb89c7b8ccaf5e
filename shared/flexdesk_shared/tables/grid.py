"""A file's cells as text, before anything is made of them."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from flexdesk_shared import limits
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import TooLarge

HEADER_WITHIN_ROWS = 100
NO_VALUE = ("?", "null", "none", "nan", "n/a", "na", "#n/a", "-", "--")


@dataclass(frozen=True)
class Cells:
    """Some cells, each with the row that it came from. An empty one is null."""

    file: str
    text: pl.Series
    rows: Integers

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int) -> str:
        return f"{self.file} row {self.rows[index]}"

    def place_of(self, text: str) -> str:
        return self.place((self.text == text).arg_true()[0])

    def quoted(self, index: int) -> str:
        return quoted(self.text[int(index)] or "")


@dataclass(frozen=True)
class Grid:
    """Trimmed cells, with no empty rows. `rows` counts from 1, as a spreadsheet does."""

    file: str
    cells: pl.DataFrame
    rows: Integers
    separator: str | None
    """None for a workbook's sheet."""
    sheet: str | None = None

    @classmethod
    def of(cls, file: str, raw: pl.DataFrame, separator: str | None, first_row: int = 1) -> Self:
        if not raw.width:
            return cls(file, raw, np.empty(0, np.int64), separator)
        cells = raw.select(pl.all().str.strip_chars())
        if not any(each.has_nulls() or (each == "").any() for each in cells):
            return cls(file, cells, np.arange(len(cells)) + first_row, separator)
        cells = cells.select(pl.when(pl.all() != "").then(pl.all()).name.keep())
        filled = cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        rows = np.flatnonzero(filled.to_numpy()) + first_row
        return cls(file, cells.filter(filled), rows, separator)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return self.cells.width

    def row(self, index: int) -> list[str]:
        return [cell or "" for cell in self.cells.row(index)]

    def column(self, index: int) -> Cells:
        return Cells(self.file, self.cells.to_series(index), self.rows)

    def columns(self, indices: list[int]) -> Cells:
        """One after another."""
        text = pl.concat([self.cells.to_series(index) for index in indices])
        return Cells(self.file, text, np.tile(self.rows, len(indices)))

    def below(self, index: int) -> Self:
        return replace(self, cells=self.cells[index + 1 :], rows=self.rows[index + 1 :])

    def only(self, wanted: pl.Series) -> Self:
        wanted = wanted.fill_null(False)
        if wanted.all():
            return self
        return replace(self, cells=self.cells.filter(wanted), rows=self.rows[wanted.to_numpy()])

    def place(self, index: int) -> str:
        return f"{self.file} row {self.rows[index]}"


def heading_key(heading: str) -> str:
    """`Capacity (MW)`, `capacity_mw` and `CAPACITY MW` are one heading."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def quoted(text: str) -> str:
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f'"{shown}{"…" if len(text) > 60 else ""}"'


def check_size(file: str, rows: int, columns: int, filled: int | None = None) -> None:
    """A table is held as a full rectangle, so a few far-off cells could take all the memory.

    `filled` is the most cells that the file can have spelt out.
    """
    sizes = (
        (rows, limits.TABLE_ROWS, "rows"),
        (columns, limits.TABLE_COLUMNS, "columns"),
        (rows * columns, limits.TABLE_CELLS, "cells"),
    )
    for size, most, what in sizes:
        if size > most:
            raise TooLarge(f"a table may have {most:,} {what}; split it", where=file)
    if filled is not None and rows * columns > max(4 * filled, filled + limits.BLANK_CELLS):
        raise TooLarge("some cells lie far outside the rest of the table; remove them", where=file)
