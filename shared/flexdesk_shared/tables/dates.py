"""Dates as people write them. The order of day and month comes from the column as a whole."""

import calendar
import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from flexdesk_shared.errors import BadInput, Unclear
from flexdesk_shared.gbtime import DAY, EARLIEST, FOREVER, Span, local_date
from flexdesk_shared.tables.grid import Cells, quoted

DateOrder = Literal["dmy", "mdy", "ymd"]

SPREADSHEET_EPOCH = date(1899, 12, 30)
_NAMES = "january february march april may june july august september october november december"
MONTHS = {
    name[:length]: number
    for number, name in enumerate(_NAMES.split(), 1)
    for length in (3, 4, len(name))
}
DECIMAL = re.compile(r"[+-]?[0-9]*[.,][0-9]*")
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[\s,.]+")


@dataclass(frozen=True)
class DateHints:
    order: DateOrder | None = None
    near: Span | None = None
    """When the dates are expected to lie. It settles an order that the file leaves open."""


NO_HINTS = DateHints()


def parse_date(text: str, order: DateOrder) -> date | None:
    text = WEEKDAY.sub("", text.lower())
    if re.fullmatch(r"[0-9]{5}", text):
        return _in_range(SPREADSHEET_EPOCH + timedelta(int(text)))
    if re.fullmatch(r"[0-9]{8}", text):
        return _date(text[:4], text[4:6], text[6:])
    parts = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text))
    if len(parts) != 3 or not re.fullmatch(r"[a-z0-9][a-z0-9\s,./-]*", text):
        return None
    first, second, third = parts
    if first in MONTHS:
        return _date(third, first, second)
    if len(first) == 4 or order == "ymd":
        return _date(first, second, third)
    if order == "dmy" or second in MONTHS:
        return _date(third, second, first)
    return _date(third, first, second)


@lru_cache(maxsize=1024)
def is_date(text: str) -> bool:
    return not DECIMAL.fullmatch(text) and bool(parse_date(text, "dmy") or parse_date(text, "mdy"))


def read_dates(texts: list[str], source: Cells, hints: DateHints) -> list[date]:
    """`texts` are distinct, in the file's order, and each starts one of the cells of `source`."""
    orders: list[DateOrder] = [hints.order] if hints.order else ["dmy", "mdy"]
    readings = [[parse_date(text, order) for text in texts] for order in orders]
    whole = [[day for day in days if day] for days in readings if all(days)]
    if not whole:
        likeliest = min(readings, key=lambda days: days.count(None))
        text = texts[likeliest.index(None)]
        raise BadInput(
            f"{quoted(text)} is not a date in the form of the others, such as 2026-01-31 or "
            "31/01/2026",
            where=_place(source, text),
        )
    if whole[0] == whole[-1]:
        return whole[0]
    day_first, month_first = (_fit(days, hints.near) for days in whole)
    if day_first == month_first:
        text = next(text for text, a, b in zip(texts, *whole, strict=True) if a != b)
        doubt = f"{quoted(text)} could be day or month first"
        raise Unclear(doubt, "dates", "dmy", where=_place(source, text))
    return whole[0] if day_first > month_first else whole[1]


def _fit(days: list[date], near: Span | None) -> tuple[bool, int]:
    """Whether the days mostly follow each other, and how many lie where they are expected."""
    distinct = sorted(set(days))
    following = sum(later - day == DAY for day, later in pairwise(distinct))
    expected = (
        sum(local_date(near.start) <= day < local_date(near.end) for day in days) if near else 0
    )
    return 2 * following >= len(distinct), expected


def _place(source: Cells, text: str) -> str:
    return source.place(source.text.str.starts_with(text).arg_true()[0])


def _date(year: str, month: str, day: str) -> date | None:
    month = str(MONTHS.get(month, month))
    if len(year) not in (2, 4) or not (year + month + day).isdigit() or len(month + day) > 4:
        return None
    full_year = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 90 else 2000)
    if not (full_year and 1 <= int(month) <= 12):
        return None
    if not 1 <= int(day) <= calendar.monthrange(full_year, int(month))[1]:
        return None
    return _in_range(date(full_year, int(month), int(day)))


def _in_range(day: date) -> date | None:
    return day if EARLIEST.date() <= day < FOREVER.date() else None
