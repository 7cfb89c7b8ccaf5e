"""xlsx. A date cell comes out as `2026-01-12 17:00:00`, and a number with a decimal point."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import IO

import fastexcel

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge
from flexdesk_shared.tables.grid import Grid, check_size

ZIP_MARK = b"PK\x03\x04"
OLD_OR_LOCKED_MARK = b"\xd0\xcf\x11\xe0"
CHUNK_BYTES = 4 * limits.MIB
ITEMS = re.compile(rb"""<(?:[\w.-]+:)?(row|c|si)(?=[\s/>])((?:[^<>"']+|"[^"]*"|'[^']*')*+)""")
PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]{1,9})""")
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


def read_workbook(data: bytes, file: str) -> list[Grid]:
    """Its visible sheets."""
    try:
        _check_unpacked(data, file)
        book = fastexcel.read_excel(data)
        sheets = [
            book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            for name in book.sheet_names
        ]
        return [
            replace(Grid.of(file, sheet.to_polars(), None), sheet=sheet.name)
            for sheet in sheets
            if sheet.visible == "visible"
        ]
    except (fastexcel.FastExcelError, *DAMAGE) as error:
        raise BadInput("the workbook is damaged, or is not xlsx", where=file) from error


def _check_unpacked(data: bytes, file: str) -> None:
    """Measures it as it streams past, since the reader would load all of it at once."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            most = limits.UNPACKED_WORKBOOK_BYTES // limits.MIB
            raise TooLarge(f"the workbook unpacks to over {most} MiB; split it", where=file)
        cells = 0
        for part in archive.infolist():
            with archive.open(part) as stream:
                cells += _cells_in(stream, file)
            _check_cells(cells, file)


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    """A part in pieces, none of which ends inside a row's or a cell's tag."""
    tail = b""
    while chunk := stream.read(CHUNK_BYTES):
        if len(tail) > CHUNK_BYTES and ITEMS.match(tail):
            raise ValueError("a tag does not end")
        text = (tail if len(tail) <= CHUNK_BYTES else b"") + chunk
        cut = max(text.rfind(b"<"), 0)
        yield text[:cut]
        tail = text[cut:]
    yield tail


def _cells_in(stream: IO[bytes], file: str) -> int:
    """The most that a part's rectangle can hold. A row or a cell need not say where it is."""
    last_row = last_column = run = longest_run = loose_rows = spelt = rows = columns = 0
    is_sheet = False
    for text in _whole_tags(stream):
        is_sheet = is_sheet or b"sheetData" in text
        items = ITEMS.findall(text)
        for kind, attributes in items if is_sheet else ():
            places = PLACE.findall(attributes)
            for column, row in places:
                last_row = max(last_row, int(row))
                last_column = max(last_column, _column_number(column))
            if kind == b"row":
                run, loose_rows = 0, loose_rows + (not places)
            elif not places:
                run += 1
                longest_run = max(longest_run, run)
        rows, columns, spelt = last_row + loose_rows, last_column + longest_run, spelt + len(items)
        check_size(file, rows, columns)
        _check_cells(spelt - rows, file)
    check_size(file, rows, columns, spelt)
    return rows * columns


def _check_cells(cells: int, file: str) -> None:
    if cells > limits.WORKBOOK_CELLS:
        cause = f"a workbook may have {limits.WORKBOOK_CELLS:,} cells; split it, or save it as CSV"
        raise TooLarge(cause, where=file)


@lru_cache(maxsize=limits.TABLE_COLUMNS)
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:6].upper():
        number = number * 26 + letter - ord("A") + 1
    return number
