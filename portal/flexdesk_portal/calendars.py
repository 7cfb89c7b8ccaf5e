"""A week as a calendar of half hours: a column for each operational day, 05:00 to 05:00."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Protocol

from flexdesk_client.declarations.models import OfferedPeriod, Window
from flexdesk_portal import fields
from flexdesk_portal.formatting import local
from flexdesk_portal.forms import Form
from flexdesk_shared.gbtime import (
    DAY,
    DAY_STARTS,
    HALF_HOUR,
    Span,
    floor_to,
    iso,
    london,
    week_span,
)

MARKS = "periods"
"""The field in which the page's script sends the marks: MW by the start of each half hour."""


class Period(Protocol):
    @property
    def start(self) -> datetime: ...
    @property
    def end(self) -> datetime | None: ...


@dataclass(frozen=True)
class Cell:
    start: datetime
    look: str = ""
    """What lies under any mark: a class in the style sheet."""
    look_w: int | None = None
    note: str = ""
    marked_w: int | None = None
    editable: bool = False
    away: bool = False

    @property
    def key(self) -> str:
        return iso(self.start)


@dataclass(frozen=True)
class Row:
    clock: str
    repeated: bool
    cells: list[Cell | None]
    """None where a day lacks that half hour, as the clocks change."""


@dataclass(frozen=True)
class Calendar:
    days: list[date]
    rows: list[Row]
    zones: str


def week_calendar(monday: date, cell_at: Callable[[datetime], Cell]) -> Calendar:
    days = [monday + number * DAY for number in range(7)]
    rows: dict[tuple[int, int, int], Row] = {}
    for column, day in enumerate(days):
        for half in Span(london(day, DAY_STARTS), london(day + DAY, DAY_STARTS)).half_hours():
            clock = local(half.start)
            place = (clock.hour - DAY_STARTS.hour) % 24, clock.fold, clock.minute
            row = rows.setdefault(place, Row(f"{clock:%H:%M}", bool(clock.fold), [None] * 7))
            row.cells[column] = cell_at(half.start)
    span = week_span(monday)
    zones = dict.fromkeys(f"{local(each):%Z}" for each in (span.start, span.end))
    return Calendar(days, [rows[place] for place in sorted(rows)], " then ".join(zones))


def starts_in(period: Period, within: Span) -> list[datetime]:
    """The start of every half hour that a period touches. One with no end runs on."""
    start = max(floor_to(period.start, HALF_HOUR), within.start)
    end = min(period.end or within.end, within.end)
    return [start + number * HALF_HOUR for number in range(-((start - end) // HALF_HOUR))]


def powers(periods: Iterable[OfferedPeriod], within: Span) -> dict[datetime, int]:
    """The total power offered in each half hour that has any."""
    found: dict[datetime, int] = {}
    for period in periods:
        for start in starts_in(period, within):
            found[start] = found.get(start, 0) + period.capacity_w
    return found


def accepted(windows: Iterable[Window], within: Span) -> dict[datetime, int]:
    """The total power accepted, and not withdrawn, in each half hour that has any."""
    found: dict[datetime, int] = {}
    for window in windows:
        gone = {start for part in window.withdrawn for start in starts_in(part, within)}
        for start in set(starts_in(window, within)) - gone:
            found[start] = found.get(start, 0) + window.capacity_w
    return found


def marks_in(form: Form) -> dict[datetime, int] | None:
    """The watts marked in each half hour of a sent calendar, or None if it cannot be read."""
    try:
        sent = json.loads(form.text(MARKS)).items()
        marks = {
            datetime.fromisoformat(start): fields.watts(megawatts) for start, megawatts in sent
        }
    except (ValueError, TypeError, AttributeError):
        return None
    return marks if all(start.tzinfo for start in marks) else None


def periods_in(form: Form, name: str, *, needed: bool) -> list[dict[str, object]]:
    form.labels[MARKS] = "Calendar"
    marks = marks_in(form)
    if marks is None:
        raise form.refuse(MARKS, "the calendar was not sent; this page needs JavaScript")
    if needed and not marks:
        raise form.refuse(MARKS, "mark at least one half hour")
    return as_periods(marks, name)


def as_periods(marks: Mapping[datetime, int], name: str) -> list[dict[str, object]]:
    """The API's periods for some marks, with the power in `name`. Equal neighbours are joined."""
    periods: list[dict[str, object]] = []
    for start, power_w in sorted(marks.items()):
        if periods and (periods[-1]["end"], periods[-1][name]) == (start, power_w):
            periods[-1]["end"] = start + HALF_HOUR
        else:
            periods.append({"start": start, "end": start + HALF_HOUR, name: power_w})
    return periods
