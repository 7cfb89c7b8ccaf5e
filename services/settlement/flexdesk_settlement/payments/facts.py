"""All that one unit's pay for one month rests on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from uuid import UUID

from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow
from flexdesk_shared.tariff import Tariff


class Blocked(NotAllowed):
    """The payment cannot be worked out yet, and is never guessed."""

    def __init__(self, unit: str, cause: str) -> None:
        super().__init__(cause, where=f"unit {unit}")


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
            raise Blocked(self.unit, f"its {event.service} event from {event.span} has not {state}")
        if closed.baseline_w is None:
            raise Blocked(self.unit, closed.held_because or "it has no baseline")
        return closed

    def measured_window(self, window: Window) -> MeasuredWindow:
        if window.id not in self.measured:
            cause = f"its {window.service} window from {window.span} has not been measured"
            raise Blocked(self.unit, cause)
        return self.measured[window.id]

    @property
    def unavailable(self) -> list[tuple[Span, str]]:
        """Each time of unavailability with its cause, earliest first."""
        in_order = sorted(self.unavailability, key=lambda each: (each.start, each.source))
        return [(each.span, UNAVAILABLE[each.source]) for each in in_order]


UNAVAILABLE = {
    "notice": "the participant gave notice of unavailability",
    "override": "the manual override was used",
    "control_room": "the control room marked the unit unavailable",
    "contract_ended": "the contract had been ended",
}
