"""How far a unit has proved that it delivers. Acceptance and dispatch rank by the same figure."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.settlement import StatementIssued

MONTHS = 12
UNPROVEN = 0.9
UNPROVEN_WEIGHT = 2
"""Each unit starts as if it had had this many events at `UNPROVEN`, so one bad day is not fatal."""


def looking_back(now: datetime) -> Span:
    return Span(Month.of(now).plus(-MONTHS).span.start, now)


class Reliability:
    """Mean delivery over the events on these statements, from just over 0 to just under 1."""

    def __init__(self, statements: Iterable[StatementIssued]) -> None:
        self._events: dict[str, int] = defaultdict(lambda: UNPROVEN_WEIGHT)
        self._delivered: dict[str, float] = defaultdict(lambda: UNPROVEN_WEIGHT * UNPROVEN)
        for statement in statements:
            for each in statement.deliveries:
                self._events[each.unit] += each.events
                self._delivered[each.unit] += each.events * each.delivery

    def of(self, unit: str) -> float:
        return round(self._delivered[unit] / self._events[unit], 4)
