"""Time that earns nothing although no notice covers it. `docs/controls.md` gives the reasons."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, Self

from flexdesk_shared import uncallable
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import Span, day_span, local_date, merged
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event, Leg
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import NOTHING
from flexdesk_shared.products import PRODUCTS, ServiceName
from flexdesk_shared.uncallable import Bounds

Cause = Literal[uncallable.Cause, "recovery", "contract_ended", "shared_meter"]

BARS: tuple[Cause, ...] = ("contract_ended", "shared_meter")
"""These stop every payment. The other causes stop only a fee."""

BECAUSE: dict[str, str] = {
    **{str(cause): words for cause, words in uncallable.BECAUSE.items()},
    "recovery": "the unit was in its recovery period",
    "contract_ended": "the contract had been ended",
    "shared_meter": "another participant's unit had one of its MPANs or asset IDs",
}
OTHER_FEE = "the unit earned another service's fee for that time"


class Exclusion(Period):
    cause: Cause
    service: ServiceName | None = None
    """The only service that it concerns; null for all."""

    @classmethod
    def over(cls, span: Span, cause: Cause, service: str | None = None) -> Self:
        return cls(start=span.start, end=span.end, cause=cause, service=service)


def ruled_out(
    bounds: Bounds, windows: Sequence[Window], events: Sequence[Event], away: Sequence[Span]
) -> Iterator[Exclusion]:
    """What a unit's own limits and run lengths cost. `events` include the cancelled ones."""
    for service in dict.fromkeys(window.service for window in windows):
        product, own = PRODUCTS[service], [each for each in events if each.service == service]
        if product.accepted_by_default or product.dispatch == "never":
            continue
        if product.dispatch == "scheduled":
            resting = [part.span for each in own for part in each.lost_to_recovery]
        else:
            resting = [each.recovery for each in events if each.is_called]
        accepted = merged(window.span for window in windows if window.service == service)
        called_off = [each.start for each in own if each.called_off]
        for span, cause in uncallable.lost(
            bounds, service, accepted, [*away, *resting], called_off
        ):
            spared = _after_the_days_events(own) if product.fee == "fee_per_mw_day" else []
            for part in span.without(spared):
                yield Exclusion.over(uncallable.in_whole_minutes(part), cause, service)


def lost_to_recovery(events: Sequence[Event]) -> Iterator[Exclusion]:
    """A stop costs a scheduled window nothing, but a piece that could not start earns nothing."""
    for event in events:
        yield from (
            Exclusion.over(e.span, "recovery", event.service) for e in event.lost_to_recovery
        )


def _after_the_days_events(events: Sequence[Event]) -> list[Span]:
    """A day's fee is not lost by answering a call on that day."""
    called = (each for each in events if each.is_called)
    return [Span(each.start, day_span(local_date(each.start)).end) for each in called]


def under_other_fees(windows: Sequence[Window], service: str) -> list[tuple[Span, str]]:
    """Where windows overlap, a day's fee is paid, or else the highest for the half hour."""
    earning = [each for each in windows if each.earns_availability]
    if all(each.service == service for each in earning):
        return []
    places = {name: at for at, name in enumerate(PRODUCTS)}

    def rank(window: Window) -> tuple[bool, object, int]:
        by_the_hour = window.prices.fee_per_mw_h * window.capacity_w
        return bool(window.prices.fee_per_mw_day), by_the_hour, -places[window.service]

    return [
        (part, OTHER_FEE)
        for own in earning
        if own.service == service
        for other in earning
        if (part := other.span.shared_with(own.span)) and rank(other) > rank(own)
    ]


def unpaid_in(closed: ClosedEvent, barred: Sequence[Span]) -> ClosedEvent:
    """The event, with no price for its minutes in barred time."""
    if not any(span.overlaps(closed.event.span) for span in barred):
        return closed
    legs = [part for leg in closed.event.legs for part in _cut(leg, barred)]
    return closed.but(event=closed.event.but(legs=legs))


def _cut(leg: Leg, barred: Sequence[Span]) -> Iterator[Leg]:
    inside = {moment for span in barred for moment in (span.start, span.end) if moment in leg.span}
    for start, end in pairwise(sorted({leg.start, *inside, leg.end})):
        price = NOTHING if any(start in span for span in barred) else leg.price_per_mwh
        yield leg.but(start=start, end=end, price_per_mwh=price)
