"""CSV, in whatever encoding and with whatever separator it was saved."""

import codecs
import csv
import io
import re
from itertools import groupby, islice

import numpy as np
import polars as pl

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, TooLarge
from flexdesk_shared.tables.grid import Grid, check_size

SEPARATORS = "\t;,|"
SAMPLE_ROWS = 200
SAMPLE_LETTERS = 200_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_delimited(data: bytes, file: str) -> Grid:
    text = decode(data, file)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a")
    if stated := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        # A spreadsheet hides this line, so the row under it is its row 1.
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator_of(text[:SAMPLE_LETTERS])
    utf8 = text.encode()
    line_ends, separators = _count(utf8, "\n"), _count(utf8, separator)
    check_size(file, line_ends, 1)
    if separators > limits.TABLE_CELLS:
        raise TooLarge(f"a table may have {limits.TABLE_CELLS:,} cells; split it", where=file)
    if '"' in text:
        return Grid.of(file, _split_quoted(text, separator, file), separator)
    level = _split_level(utf8, separator, file, line_ends, separators)
    return Grid.of(file, _split_plain(text, separator, file) if level is None else level, separator)


def decode(data: bytes, file: str) -> str:
    try:
        text = data.decode(_encoding_of(data))
    except UnicodeDecodeError as error:
        row = data[: error.start].count(b"\n") + 1
        raise BadInput(
            "the text is damaged or cut short; save it again as CSV UTF-8",
            where=f"{file} row {row}",
        ) from error
    if "\0" in text:
        raise BadInput("this is neither CSV text nor an xlsx workbook", where=file)
    return text


def _encoding_of(data: bytes) -> str:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:1000]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if 0 in data or data.isascii():
        return "latin-1"
    # Windows-1252 is what a British spreadsheet saves. Detection is only for what it cannot be.
    for encoding in ("utf-8", "cp1252"):
        try:
            data.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    from charset_normalizer import from_bytes

    likeliest = from_bytes(data[:SAMPLE_LETTERS]).best()
    return likeliest.encoding if likeliest else "utf-8"


def _count(utf8: bytes, letter: str) -> int:
    if not letter.isascii():
        return utf8.count(letter.encode())
    return int(np.count_nonzero(np.frombuffer(utf8, np.uint8) == ord(letter)))


def _separator_of(head: str) -> str:
    sample = head.split("\n", 10 * SAMPLE_ROWS)[: 10 * SAMPLE_ROWS]
    return max(SEPARATORS, key=lambda each: _level_rows(sample, each) if each in head else 0)


def _level_rows(sample: list[str], separator: str) -> int:
    """The longest run of rows that the separator cuts into the same number of cells."""
    try:
        rows = list(islice(csv.reader(sample, delimiter=separator), SAMPLE_ROWS))
    except csv.Error:
        return 0
    widths = (len(row) for row in rows if any(cell.strip() for cell in row))
    return max((len(list(run)) for width, run in groupby(widths) if width > 1), default=0)


def _split_plain(text: str, separator: str, file: str) -> pl.DataFrame:
    lines = pl.Series([text]).str.split("\n").explode()
    width = 1 + int(lines.str.count_matches(separator, literal=True).to_numpy().max())
    check_size(file, len(lines), width, len(lines) + text.count(separator))
    return lines.str.split_exact(separator, width - 1).struct.unnest()


def _split_level(
    utf8: bytes, separator: str, file: str, height: int, separators: int
) -> pl.DataFrame | None:
    """Much quicker, for the usual file whose every row is as wide as its first."""
    width = _count(utf8[: utf8.find(b"\n")], separator) + 1
    if width < 2 or not utf8.endswith(b"\n") or separators != height * (width - 1):
        return None
    # polars would drop a second byte-order mark, and may take an x for the start of zlib data.
    if not separator.isascii() or utf8.startswith((b"x", codecs.BOM_UTF8)):
        return None
    check_size(file, height, width)
    schema = {str(at): pl.String for at in range(width)}
    try:
        cells = pl.read_csv(
            utf8, has_header=False, separator=separator, quote_char=None, schema=schema
        )
    except (pl.exceptions.PolarsError, OSError):
        return None
    return cells if len(cells) == height else None


def _split_quoted(text: str, separator: str, file: str) -> pl.DataFrame:
    rows: list[list[str]] = []
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True
        )
        width = 0
        for row in reader:
            rows.append(row)
            if len(row) > width or len(rows) % 10_000 == 0:
                width = max(width, len(row))
                check_size(file, len(rows), width)
    except (csv.Error, ValueError) as error:
        raise BadInput(
            "a quotation mark is out of place or never closed", where=f"{file} row {len(rows) + 1}"
        ) from error
    check_size(file, len(rows), width, sum(map(len, rows)))
    return pl.DataFrame(
        pl.Series(str(at), [row[at] if at < len(row) else None for row in rows], pl.String)
        for at in range(width)
    )
