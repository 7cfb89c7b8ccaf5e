"""CSV that opens properly in a spreadsheet, and in which text can never run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from flexdesk_shared.gbtime import iso

CSV_MEDIA_TYPE = "text/csv; charset=utf-8"
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r＝＋－＠]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Takes off what `guarded` put on, so that an export reads back as it was."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with a mark, without which Excel misreads £. Pass numbers as numbers, not as text."""
    out = io.StringIO()
    # Text is always quoted, or a spreadsheet set to split at semicolons would start a cell there.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(guarded, header))
    writer.writerows([_cell(value) for value in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


class _Written(Decimal):
    def __str__(self) -> str:
        return f"{self:f}"


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, Decimal):
        return _Written(value)
    return iso(value) if isinstance(value, datetime) else guarded(str(value))
