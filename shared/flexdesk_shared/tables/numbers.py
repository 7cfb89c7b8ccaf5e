"""Numbers with decimal commas and thousands separators. One file keeps to one style."""

from dataclasses import replace
from typing import Literal

import polars as pl

from flexdesk_shared.errors import Unclear
from flexdesk_shared.tables.grid import NO_VALUE, Cells, quoted

DecimalMark = Literal["point", "comma"]

PLAIN = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?$"
_SPACE = "[ \u00a0\u202f\u2009'’]"


def _written_with(mark: str, grouping: str) -> str:
    grouped = rf"[1-9][0-9]{{0,2}}(({grouping}|{_SPACE})[0-9]{{3}})+"
    return rf"^[+-]?(([0-9]+|{grouped})({mark}[0-9]*)?|{mark}[0-9]+)([eE][+-]?[0-9]{{1,3}})?$"


STYLES: dict[DecimalMark, str] = {
    "point": _written_with(r"\.", ","),
    "comma": _written_with(",", r"\."),
}


def plain_numbers(cells: Cells, separator: str | None, mark: DecimalMark | None = None) -> Cells:
    """Rewrites numbers to match `PLAIN`, makes "no value" null, and leaves other text alone."""
    text = cells.text
    is_plain = text.str.contains(PLAIN)
    if is_plain.all() and separator != ";" and mark != "comma":
        return cells
    text = text.set(text.str.to_lowercase().is_in(NO_VALUE).fill_null(False), None)
    text = text.str.replace(r"^(-?)£ ?", "$1").str.replace("^−", "-")
    mark = mark or _mark_of(replace(cells, text=text), separator)
    digits = text.str.replace_all(rf"{_SPACE}|{',' if mark == 'point' else '[.]'}", "")
    fits = text.str.contains(STYLES[mark]).fill_null(False)
    # What does not fit the file's style must not pass for a number in the other one.
    others = text.zip_with(~text.str.contains(PLAIN).fill_null(False), text + " (with a point)")
    return replace(cells, text=digits.str.replace(",", ".", literal=True).zip_with(fits, others))


def _mark_of(cells: Cells, separator: str | None) -> DecimalMark:
    text = cells.text.drop_nulls().unique(maintain_order=True)
    point, comma = (text.str.contains(STYLES[mark]) for mark in ("point", "comma"))
    only_point, only_comma = text.filter(point & ~comma), text.filter(comma & ~point)
    if len(only_point) and len(only_comma):
        raise Unclear(
            f"{quoted(only_comma[0])} has a decimal comma, and {quoted(only_point[0])} in "
            f"{cells.place_of(only_point[0])} a decimal point",
            "decimal",
            "point or comma",
            where=cells.place_of(only_comma[0]),
        )
    if len(only_point) or len(only_comma):
        return "point" if len(only_point) else "comma"
    return _mark_by_separator(cells, text.filter(point & comma), separator)


def _mark_by_separator(cells: Cells, either: pl.Series, separator: str | None) -> DecimalMark:
    """For a file whose only marks stand before three digits, as in 1,200 or 1.200."""
    commas = either.filter(either.str.contains(",", literal=True))
    points = either.filter(either.str.contains(".", literal=True))
    if separator == ";" and not len(points):
        return "comma"
    if separator == ";":
        # Among 945 and 1.200 the point may mark thousands. Where every number has one, it doesn't.
        doubtful = points if len(points) < len(either) else points.clear()
    else:
        doubtful = commas.clear() if separator == "," else commas
    if len(doubtful):
        raise Unclear(
            f"the mark in {quoted(doubtful[0])} could be for decimals or for thousands",
            "decimal",
            "point or comma",
            where=cells.place_of(doubtful[0]),
        )
    return "point"
