"""All that one unit's pay for one month rests on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from flexdesk_settlement.payments.exclusions import (
    BARS,
    BECAUSE,
    Exclusion,
    under_other_fees,
    unpaid_in,
)
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow
from flexdesk_shared.tariff import Tariff

FIRST_RULES, RULES = 1, 2
"""The version of the payment rules in release 0.1.0, and today's. A month keeps the version by
which it was issued, so a change to what the same facts pay needs a new one."""


class Blocked(NotAllowed):
    """The payment cannot be worked out yet, and is never guessed."""

    def __init__(self, unit: str, cause: str, *, passing: bool = False) -> None:
        """`passing`: it needs only the platform's own work, such as the closing of an event."""
        super().__init__(cause, where=f"unit {unit}")
        self.unit, self.passing = unit, passing


@dataclass(frozen=True)
class UnitMonth:
    unit: str
    month: Month
    tariff: Tariff
    windows: Sequence[Window] = ()
    events: Sequence[Event] = ()
    """Those that were not cancelled, of every service. Some may belong to other months."""
    unavailability: Sequence[Unavailability] = ()
    closed: Mapping[UUID, ClosedEvent] = field(default_factory=dict)
    measured: Mapping[UUID, MeasuredWindow] = field(default_factory=dict)
    exclusions: Sequence[Exclusion] | None = None
    """None where they have not been worked out. Its events' spent limits then stand for them."""
    rules: int = RULES
    excused: Sequence[Period] = ()
    """Times of force majeure."""

    def is_excused(self, start: datetime) -> bool:
        return any(start in each.span for each in self.excused)

    def events_of(self, service: str) -> list[Event]:
        month = self.month.span
        found = (each for each in self.events if each.service == service and each.start in month)
        return sorted(found, key=lambda event: event.start)

    def accepted(self, service: str) -> Iterator[tuple[Window, Span]]:
        """Each window in order, with the part of it that is in the month."""
        month = self.month.span
        for window in sorted(self.windows, key=lambda window: window.start):
            if window.service == service and (part := window.span.shared_with(month)):
                yield window, part

    def half_hours(self, service: str) -> Iterator[tuple[Window, Span]]:
        return ((w, half) for w, part in self.accepted(service) for half in part.half_hours())

    def closed_event(self, event: Event) -> ClosedEvent:
        closed = self.closed.get(event.id)
        if closed is None or closed.event.version < event.version:
            state = "closed with its readings" if event.state == "ended" else "ended"
            cause = f"its {event.service} event from {event.span} has not {state}"
            raise Blocked(self.unit, cause, passing=True)
        if closed.baseline_w is None:
            raise Blocked(self.unit, closed.held_because or "it has no baseline")
        return self.as_paid(event.id)

    def as_paid(self, event: UUID) -> ClosedEvent:
        closed = self.closed[event]
        return unpaid_in(closed, [span for span, _ in self.barred]) if self.exclusions else closed

    def measured_window(self, window: Window) -> MeasuredWindow:
        if window.id not in self.measured:
            cause = f"its {window.service} window from {window.span} has not been measured"
            raise Blocked(self.unit, cause, passing=True)
        return self.measured[window.id]

    @property
    def unavailable(self) -> list[tuple[Span, str]]:
        """Each time of unavailability with its cause, earliest first."""
        in_order = sorted(self.unavailability, key=lambda each: (each.start, each.source))
        return [(each.unpaid, _cause_of(each)) for each in in_order]

    @property
    def barred(self) -> list[tuple[Span, str]]:
        """The times in which the unit earns nothing at all."""
        return [(e.span, BECAUSE[e.cause]) for e in self.exclusions or () if e.cause in BARS]

    def without_fee(self, service: str) -> list[tuple[Span, str]]:
        """The times in which a service's windows earn no fee, each with its cause."""
        own = (each for each in self.exclusions or () if each.service in (None, service))
        doubled = under_other_fees(self.windows, service) if self.rules > FIRST_RULES else []
        return [*self.unavailable, *((e.span, BECAUSE[e.cause]) for e in own), *doubled]


def _cause_of(entry: Unavailability) -> str:
    return UNAVAILABLE[entry.source] + (
        ", and it was ended too late for a call" if entry.counts_until else ""
    )


UNAVAILABLE = {
    "notice": "the participant gave notice of unavailability",
    "override": "the manual override was used",
    "control_room": "the control room marked the unit unavailable",
    "contract_ended": "the contract had been ended",
}
