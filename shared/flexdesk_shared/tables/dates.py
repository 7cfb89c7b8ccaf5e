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
    """When the dates are expected to lie. It can speak for day first, and never for month first."""


NO_HINTS = DateHints()


@dataclass(frozen=True)
class OrderFound:
    """The order of day and month, in a column where it makes a difference."""

    order: DateOrder
    shown_by: str | None = None
    """A date that can be read in no other order. With none, the order was given or assumed."""


def parse_date(text: str, order: DateOrder) -> date | None:
    return _parse_date(text, order) if len(text) <= 64 else None


@lru_cache(maxsize=4096)
def _parse_date(text: str, order: DateOrder) -> date | None:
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


def read_dates(
    texts: list[str], source: Cells, hints: DateHints
) -> tuple[list[date], OrderFound | None]:
    """`texts` are distinct, in the file's order, and each starts one of the cells of `source`."""
    orders: list[DateOrder] = [hints.order] if hints.order else ["dmy", "mdy"]
    readings = {order: [parse_date(text, order) for text in texts] for order in orders}
    whole = {order: list(filter(None, days)) for order, days in readings.items() if all(days)}
    if not whole:
        likeliest = min(readings.values(), key=lambda days: days.count(None))
        text = texts[likeliest.index(None)]
        raise BadInput(
            f"{quoted(text)} is not a date in the form of the others, such as 2026-01-31 or "
            "31/01/2026",
            where=_place(source, text),
        )
    if hints.order:
        return whole[hints.order], OrderFound(hints.order)
    if len(whole) == 1:
        ((order, days),) = whole.items()
        other = readings["mdy" if order == "dmy" else "dmy"]
        return days, OrderFound(order, texts[other.index(None)])
    day_first, month_first = whole.values()
    if day_first == month_first:
        return day_first, None
    if not _day_first_fits_better(day_first, month_first, hints.near):
        text = next(t for t, a, b in zip(texts, day_first, month_first, strict=True) if a != b)
        doubt = f"{quoted(text)} could be day or month first"
        raise Unclear(doubt, "dates", "dmy or mdy", where=_place(source, text))
    return day_first, OrderFound("dmy")


def _day_first_fits_better(
    day_first: list[date], month_first: list[date], near: Span | None
) -> bool:
    """Month first is never assumed: the first days of three months would become a run of days."""

    def fit(days: list[date]) -> tuple[int, bool]:
        distinct = sorted(set(days))
        following = sum(later - day == DAY for day, later in pairwise(distinct))
        first, end = (local_date(near.start), local_date(near.end)) if near else (date.min,) * 2
        return sum(first <= day < end for day in days), 2 * following >= len(distinct)

    return fit(day_first) > fit(month_first)


def _place(source: Cells, text: str) -> str:
    return source.place(source.text.str.starts_with(text).arg_max() or 0)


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
