"""British clock time. Rules run on London time; every `datetime` that crosses an edge is UTC."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from operator import attrgetter
from typing import Self
from zoneinfo import ZoneInfo

from pydantic_core import CoreSchema, core_schema

LONDON = ZoneInfo("Europe/London")
MINUTE = timedelta(minutes=1)
HALF_HOUR = timedelta(minutes=30)
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
WEEK = timedelta(weeks=1)
DAY_STARTS = time(5)

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
EARLIEST = datetime(1990, 1, 1, tzinfo=UTC)
FOREVER = datetime(2200, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, order=True, slots=True)
class Span:
    """The half-open interval `[start, end)`."""

    start: datetime
    end: datetime

    def __str__(self) -> str:
        return f"{show(self.start)} to {show(self.end)}"

    def __contains__(self, moment: datetime) -> bool:
        return self.start <= moment < self.end

    @property
    def minutes(self) -> int:
        return (self.end - self.start) // MINUTE

    def covers(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end

    def overlaps(self, other: "Span") -> bool:
        return (
            self.start < other.end
            and other.start < self.end
            and self.start < self.end
            and other.start < other.end
        )

    def overlaps_any(self, others: Sequence["Span"]) -> bool:
        """The others must be in order and apart, as `merged` leaves them."""
        at = bisect_right(others, self.start, key=lambda other: other.end)
        return at < len(others) and self.overlaps(others[at])

    def shared_with(self, other: "Span") -> "Span | None":
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Span(start, end) if start < end else None

    def without(self, holes: Iterable["Span"]) -> list["Span"]:
        parts, start = [], self.start
        for hole in sorted(hole for hole in holes if hole.overlaps(self)):
            if start < hole.start:
                parts.append(Span(start, hole.start))
            start = max(start, hole.end)
        return [*parts, Span(start, self.end)] if start < self.end else parts

    def half_hours(self) -> Iterator["Span"]:
        """The whole clock half hours inside the span."""
        start = ceil_to(self.start, HALF_HOUR)
        while start + HALF_HOUR <= self.end:
            yield Span(start, start + HALF_HOUR)
            start += HALF_HOUR

    def indices_in(self, outer: "Span") -> slice:
        """Where these minutes lie in an array that has an item for each minute of `outer`."""
        return slice((self.start - outer.start) // MINUTE, (self.end - outer.start) // MINUTE)


ALL_TIME = Span(EARLIEST, FOREVER)


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time, with spans that touch or overlap joined."""
    joined: list[Span] = []
    for span in sorted(spans, key=attrgetter("start", "end")):
        if joined and span.start <= joined[-1].end:
            joined[-1] = Span(joined[-1].start, max(joined[-1].end, span.end))
        else:
            joined.append(span)
    return joined


def floor_to(moment: datetime, step: timedelta) -> datetime:
    return moment - (moment - EPOCH) % step


def ceil_to(moment: datetime, step: timedelta) -> datetime:
    return moment + (EPOCH - moment) % step


def minute_number(moment: datetime) -> int:
    """Minutes since 1970, which is how arrays and hot tables hold time."""
    return (moment - EPOCH) // MINUTE


def at_minute(number: int) -> datetime:
    return EPOCH + int(number) * MINUTE


@lru_cache(maxsize=4096)
def london(day: date, clock: time = time.min) -> datetime:
    """The moment at which London's clocks (first) show this time."""
    return datetime.combine(day, clock, LONDON).astimezone(UTC)


def local_date(moment: datetime) -> date:
    return moment.astimezone(LONDON).date()


def day_span(day: date) -> Span:
    """The local calendar day: 23, 24 or 25 hours."""
    return Span(london(day), london(day + DAY))


@lru_cache(maxsize=1024)
def week_of(moment: datetime) -> date:
    """The Monday that names the operational week."""
    day = local_date(moment)
    monday = day - day.weekday() * DAY
    return monday if moment >= london(monday, DAY_STARTS) else monday - WEEK


@lru_cache(maxsize=1024)
def week_span(monday: date) -> Span:
    """Monday 05:00 to Monday 05:00: 167, 168 or 169 hours."""
    return Span(london(monday, DAY_STARTS), london(monday + WEEK, DAY_STARTS))


def months_after(day: date, count: int) -> date:
    """The same day `count` months on, or that month's last day if it is shorter."""
    month = Month.of_day(day).plus(count)
    return min(month.first_day + (day.day - 1) * DAY, month.plus(1).first_day - DAY)


def iso(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")


def show(moment: datetime) -> str:
    """For a person: London time, with its zone."""
    return moment.astimezone(LONDON).strftime("%Y-%m-%d %H:%M %Z")


class Month(str):
    """A local calendar month, written `2026-01`."""

    PATTERN = r"^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$"

    @classmethod
    def parse(cls, text: str) -> Self:
        if not re.fullmatch(cls.PATTERN, text):
            raise ValueError(f'"{text}" is not a month; write it as 2026-01')
        return cls(text)

    @classmethod
    def of_day(cls, day: date) -> Self:
        return cls(f"{day.year:04}-{day.month:02}")

    @classmethod
    def of(cls, moment: datetime) -> Self:
        return cls.of_day(local_date(moment))

    @classmethod
    def overlapping(cls, span: Span) -> list[Self]:
        months = [cls.of(span.start)]
        while months[-1].span.end < span.end:
            months.append(months[-1].plus(1))
        return months

    @property
    def first_day(self) -> date:
        return date(int(self[:4]), int(self[5:]), 1)

    @property
    def span(self) -> Span:
        return _month_span(self)

    def plus(self, count: int) -> Self:
        year, index = divmod(int(self[:4]) * 12 + int(self[5:]) - 1 + count, 12)
        return type(self)(f"{year}-{index + 1:02}")

    @classmethod
    def __get_pydantic_core_schema__(cls, source: object, handler: object) -> CoreSchema:
        text = core_schema.str_schema(pattern=cls.PATTERN)
        return core_schema.no_info_after_validator_function(cls, text)


@cache
def _month_span(month: Month) -> Span:
    return Span(london(month.first_day), london(month.plus(1).first_day))
