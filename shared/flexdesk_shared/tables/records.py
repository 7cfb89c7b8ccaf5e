"""A table whose rows are models. The model's fields name the columns and give their types."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from difflib import get_close_matches
from itertools import count
from pathlib import Path
from typing import Generic, TypeVar, get_args
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal
from flexdesk_shared.gbtime import EPOCH, LONDON
from flexdesk_shared.tables import files
from flexdesk_shared.tables.dates import NO_HINTS, DateHints
from flexdesk_shared.tables.grid import (
    HEADER_WITHIN_ROWS,
    Cells,
    Grid,
    heading_key,
    quoted,
)
from flexdesk_shared.tables.numbers import PLAIN, DecimalMark, plain_numbers
from flexdesk_shared.tables.stamps import DAY_S, Stamps, is_readable, parse_clock, read_stamps
from flexdesk_shared.tables.writing import unguarded
from flexdesk_shared.tables.zones import both_readings
from flexdesk_shared.validation import cause_of

M = TypeVar("M", bound=BaseModel)

NO_SLIPS = ("date",)
"""People add such a column for themselves, and do not mean the option `dates` by it."""


@dataclass(frozen=True)
class Row(Generic[M]):
    file: str
    number: int
    value: M

    @property
    def place(self) -> str:
        return f"{self.file} row {self.number}"


class RowFault(BadInput):
    def __init__(self, cause: str, file: str, number: int) -> None:
        super().__init__(cause, where=f"{file} row {number}")
        self.number = number


@dataclass(frozen=True)
class Conventions:
    """What to assume where a table does not say."""

    zone: ZoneInfo = LONDON
    dates: DateHints = NO_HINTS
    decimal: DecimalMark | None = None
    passed_over: Callable[[str], None] | None = None
    """Is told the heading of each column that the table has no use for."""


USUAL = Conventions()

BLANK_OR_NUMBER = object()
"""Annotates an optional number whose default would cost money, so that `#N/A` or `NaN` is refused
where it would otherwise count as a blank."""


def read_file(path: Path, model: type[M], conventions: Conventions = USUAL) -> list[Row[M]]:
    return read_rows(files.load(path), path.name, model, conventions)


def read_rows(
    data: bytes, file: str, model: type[M], conventions: Conventions = USUAL
) -> list[Row[M]]:
    """Every row, or a refusal that names every faulty one."""
    rows, faults = sift_rows(data, file, model, conventions, most_faults=limits.FAULTS)
    if faults:
        raise ManyFaults(list[Refusal](faults))
    return rows


def sift_rows(
    data: bytes,
    file: str,
    model: type[M],
    conventions: Conventions = USUAL,
    most_faults: int = limits.FAULTY_ROWS,
) -> tuple[list[Row[M]], list[RowFault]]:
    """The good rows, and the faults of the others. An empty cell takes the field's default.

    With more faults than the most, it reads no further and refuses the whole file.
    """
    faults: list[RowFault] = []
    return list(each_row(data, file, model, faults, conventions, most_faults)), faults


def each_row(
    data: bytes,
    file: str,
    model: type[M],
    faults: list[RowFault],
    conventions: Conventions = USUAL,
    most_faults: int = limits.FAULTY_ROWS,
) -> Iterator[Row[M]]:
    """As `sift_rows`, for a file whose rows are too many to hold. It adds to `faults`."""
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    body, header = _find_header(files.grids_in(data, file), fields)
    places = _places(header, fields, file)
    for place, heading in enumerate(header):
        if conventions.passed_over and heading and place not in places.values():
            conventions.passed_over(heading)
    columns = _read_columns(body, places, fields, conventions)
    spills = _spills(body, header)
    for number, *cells in zip(body.rows.tolist(), *columns.values(), strict=True):
        given = {name: cell for name, cell in zip(columns, cells, strict=True) if cell is not None}
        causes = [f"{name}: {cell}" for name, cell in given.items() if isinstance(cell, BadInput)]
        if number in spills:
            causes = ["it has more cells than the header; put quotes round text with a comma"]
        if not causes:
            try:
                yield Row(file, number, model.model_validate(given))
            except ValidationError as error:
                causes = list(_causes(error))
        faults += [RowFault(cause, file, number) for cause in causes]
        if len(faults) > most_faults:
            raise ManyFaults(list[Refusal](faults[: limits.FAULTS]))


def _causes(error: ValidationError) -> Iterator[str]:
    for each in error.errors():
        cause, given = cause_of(each), each["input"]
        shown = f" (it is {quoted(given)})" if isinstance(given, str) and given not in cause else ""
        yield f"{each['loc'][0]}: {cause}{shown}" if each["loc"] else cause


def _find_header(grids: list[Grid], fields: dict[str, FieldInfo]) -> tuple[Grid, list[str]]:
    needed = {heading_key(name): name for name, field in fields.items() if field.is_required()}

    def absent(grid: Grid, index: int) -> list[str]:
        keys = {heading_key(cell) for cell in grid.row(index)}
        return [name for key, name in needed.items() if key not in keys]

    best = [
        (grid, min(range(min(len(grid), HEADER_WITHIN_ROWS)), key=lambda at: len(absent(grid, at))))
        for grid in grids
    ]
    whole = [grid.sheet for grid, index in best if not absent(grid, index)]
    if len(whole) > 1:
        cause = f"the sheets {whole[0]} and {whole[1]} both hold such a table; keep one"
        raise BadInput(cause, where=grids[0].file)
    grid, index = min(best, key=lambda each: len(absent(*each)))
    if names := absent(grid, index):
        raise BadInput(f"the header has no column {', '.join(names)}", where=grid.place(index))
    return grid.below(index), grid.row(index)


def _places(header: list[str], fields: dict[str, FieldInfo], file: str) -> dict[str, int]:
    """Other columns are passed over, unless one looks like a slip for a column that is absent."""
    keys = [heading_key(cell) for cell in header]
    wanted = {heading_key(name): name for name in fields}
    if twice := [name for key, name in wanted.items() if keys.count(key) > 1]:
        raise BadInput(f"there are two columns called {twice[0]}", where=file)
    absent = [key for key in wanted if key not in keys]
    for cell, key in zip(header, keys, strict=True):
        if key in wanted or key in NO_SLIPS:
            continue
        if meant := get_close_matches(key, absent, 1, cutoff=0.8):
            cause = f"the column {quoted(cell)} is unknown; is it {wanted[meant[0]]}?"
            raise BadInput(cause, where=file)
    return {name: keys.index(key) for key, name in wanted.items() if key in keys}


def _spills(body: Grid, header: list[str]) -> set[int]:
    """The rows of a CSV file that run past the header, and so have their cells out of place."""
    width = max(index for index, cell in enumerate(header) if cell) + 1
    if body.separator is None or width == body.width:
        return set()
    beyond = body.columns(list(range(width, body.width)))
    return set(beyond.rows[beyond.text.is_not_null().to_numpy()].tolist())


def _is_a(annotation: object, *kinds: type) -> bool:
    return annotation in kinds or any(_is_a(each, *kinds) for each in get_args(annotation))


def _read_columns(
    body: Grid, places: dict[str, int], fields: dict[str, FieldInfo], conventions: Conventions
) -> dict[str, list[object]]:
    """Numbers, and dates, are each read together, since one column's style holds for the rest."""

    def of_kind(*kinds: type) -> list[str]:
        return [name for name in places if _is_a(fields[name].annotation, *kinds)]

    def read_together(names: list[str], read: Callable[[Cells], list[object]]) -> None:
        values = read(body.columns([places[name] for name in names])) if names else []
        for at, name in enumerate(names):
            columns[name] = values[at * len(body) : (at + 1) * len(body)]

    parsed = of_kind(int, float, Decimal, datetime, date, time)
    columns: dict[str, list[object]] = {
        name: []
        if name in parsed
        else [cell and sys.intern(unguarded(cell)) for cell in body.column(place).text]
        for name, place in places.items()
    }
    read_together(of_kind(int, float, Decimal), lambda cells: _numbers(cells, body, conventions))
    for name in (each for each in places if BLANK_OR_NUMBER in fields[each].metadata):
        fault, written = _faults("is not a number"), body.column(places[name]).text
        pairs = zip(columns[name], written, strict=True)
        columns[name] = [fault(text) if value is None and text else value for value, text in pairs]
    read_together(of_kind(datetime), lambda cells: _moments(cells, conventions))
    read_together(of_kind(date), lambda cells: _days(cells, conventions))
    read_together(of_kind(time), lambda cells: [cell and _clock(cell) for cell in cells.text])
    return columns


def _faults(cause: str) -> Callable[[str], BadInput]:
    """Makes a cell's fault. After many, the rest are one object that quotes no cell."""
    made, unquoted = count(), BadInput(f"this {cause}")
    return lambda text: (
        BadInput(f"{quoted(text)} {cause}") if next(made) < limits.FAULTS else unquoted
    )


def _numbers(cells: Cells, body: Grid, conventions: Conventions) -> list[object]:
    fault = _faults("is not a number")
    plain = plain_numbers(cells, body.separator, conventions.decimal).text
    return [
        text and sys.intern(text) if fits is not False else fault(text)
        for text, fits in zip(plain, plain.str.contains(PLAIN), strict=True)
    ]


def _clock(text: str) -> time | BadInput:
    if clock := parse_clock(text):
        return (EPOCH + timedelta(seconds=clock[0])).time()
    return BadInput(f"{quoted(text)} is not a time, such as 17:30")


def _stamped(cells: Cells, conventions: Conventions) -> tuple[list[object], Stamps, list[int]]:
    """A fault or None for each cell; and the stamps of the good ones, with their places."""
    fault = _faults("is not a date and time, such as 2026-01-31 17:30")
    values: list[object] = [
        None if text is None or is_readable(text) else fault(text) for text in cells.text
    ]
    good = [at for at, text in enumerate(cells.text) if text is not None and values[at] is None]
    chosen = Cells(cells.file, cells.text.gather(good), cells.rows[good])
    return values, read_stamps(chosen, conventions.dates), good


def _days(cells: Cells, conventions: Conventions) -> list[object]:
    values, stamps, good = _stamped(cells, conventions)
    for at, seconds in zip(good, stamps.seconds.tolist(), strict=True):
        day = EPOCH.date() + timedelta(seconds // DAY_S)
        values[at] = BadInput("give a date with no time") if seconds % DAY_S else day
    return values


def _moments(cells: Cells, conventions: Conventions) -> list[object]:
    values, stamps, good = _stamped(cells, conventions)
    firsts, seconds = both_readings(stamps, conventions.zone)
    for at, first, second in zip(good, firsts.tolist(), seconds.tolist(), strict=True):
        if first == second:
            values[at] = EPOCH + timedelta(seconds=first)
        else:
            fate = "happened twice" if first < second else "never happened"
            values[at] = BadInput(
                f"{cells.quoted(at)} {fate}, as the clocks changed; add its offset, such as +01:00"
            )
    return values
