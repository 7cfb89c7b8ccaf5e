"""From a file's bytes to its grids. The content says what it is, whatever its name."""

import re
from pathlib import Path

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge
from flexdesk_shared.tables.compressed import unpacked
from flexdesk_shared.tables.delimited import read_delimited
from flexdesk_shared.tables.grid import HEADER_WITHIN_ROWS, Grid, heading_key
from flexdesk_shared.tables.workbook import OLD_OR_LOCKED_MARK, ZIP_MARK, read_workbook

SUFFIXES = (".csv", ".xlsx")
OTHER_FORMS = {
    "JSON": rb'\{\s*"[^"]*"\s*:|\[\s*[\[{]',
    "XML or a web page": rb"(?i)<(\?xml|!doctype|html|table)",
    "a PDF": rb"%PDF-",
}


def grids_in(data: bytes, file: str) -> list[Grid]:
    """One for CSV, and one for each sheet of a workbook that holds anything."""
    data = unpacked(data, file)
    for form, start in OTHER_FORMS.items():
        if re.match(start, data[:1000].lstrip(b"\xef\xbb\xbf \t\r\n")):
            raise BadInput(f"this is {form}; export the table as CSV or xlsx", where=file)
    if data.startswith(OLD_OR_LOCKED_MARK):
        raise BadInput(
            "this workbook is in the old xls form or has a password; save it as xlsx or CSV",
            where=file,
        )
    grids = read_workbook(data, file) if data.startswith(ZIP_MARK) else [read_delimited(data, file)]
    if filled := [grid for grid in grids if len(grid)]:
        return filled
    raise BadInput("the file is empty", where=file)


def load(path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            most = limits.FILE_BYTES // limits.MIB
            raise TooLarge(f"a file may hold {most} MiB; split it", where=str(path))
        return path.read_bytes()
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise BadInput(f"cannot read it: {cause}", where=str(path)) from error


def table_in(folder: Path, stem: str) -> Path | None:
    """`units.csv` or `units.xlsx`, in any letter case."""
    if not folder.is_dir():
        raise BadInput("there is no such folder", where=str(folder))
    names = {stem + suffix for suffix in SUFFIXES}
    found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if len(found) > 1:
        both = " and ".join(path.name for path in found)
        raise BadInput(f"there are both {both}; keep one", where=str(folder))
    return found[0] if found else None


def needed_table_in(folder: Path, stem: str) -> Path:
    if path := table_in(folder, stem):
        return path
    raise BadInput(f"there is no {stem}.csv or {stem}.xlsx", where=str(folder))


def headings_in(data: bytes, file: str) -> set[str]:
    """The keys of every cell that could be a heading, to tell one layout from another."""
    return {
        heading_key(cell)
        for grid in grids_in(data, file)
        for index in range(min(len(grid), HEADER_WITHIN_ROWS))
        for cell in grid.row(index)
    }
