"""xlsx. A date cell comes out as `2026-01-12 17:00:00`, and a number with a decimal point."""

import io
import re
import zipfile
import zlib
from dataclasses import replace

import fastexcel

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge
from flexdesk_shared.tables.grid import Grid, check_size

ZIP_MARK = b"PK\x03\x04"
OLD_OR_LOCKED_MARK = b"\xd0\xcf\x11\xe0"
CHUNK_BYTES = 4 * limits.MIB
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
    """A sheet is loaded as a full rectangle, so one far-off cell could take all the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_WORKBOOK_BYTES:
            most = limits.UNPACKED_WORKBOOK_BYTES // limits.MIB
            raise TooLarge(f"the workbook unpacks to over {most} MiB; split it", where=file)
        for part in archive.infolist():
            rows, columns, tail = 0, 0, b""
            with archive.open(part) as stream:
                while chunk := stream.read(CHUNK_BYTES):
                    names = re.findall(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]{1,9})""", tail + chunk)
                    rows = max([rows, *map(int, {row for _, row in names})])
                    columns = max([columns, *map(_column_number, {name for name, _ in names})])
                    tail = chunk[-32:]
            check_size(file, rows, columns)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:6].upper():
        number = number * 26 + letter - ord("A") + 1
    return number
