"""Secure, Dynamic and Restore. `docs/weekly-services.md` gives the reason for each ruling.

`plain.py` states the rules for minutes and events as an analyst would.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from flexdesk_settlement.payments.calls import Calls
from flexdesk_settlement.payments.exclusions import BECAUSE
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.minutes import Legs, Shares, ratchet, to_hundredths
from flexdesk_settlement.payments.pieces import as_accepted
from flexdesk_settlement.payments.scheme import (
    ZERO,
    EventsPay,
    MonthPay,
    PaidEvents,
    Scheme,
    Stretch,
    accepted,
    events_only,
    fee_periods,
    hourly_fee,
    marked,
    mean_delivery,
)
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import HALF_HOUR, Span, at_minute, merged
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Curve, ServiceTerms

RECOVERING = BECAUSE["recovery"]
NO_RESPONSE = "the unit was called, and did not respond"


def delivered_percent(delivery_w: Integers, capacity_w: Integers) -> Integers:
    """The contract's DP: delivery ÷ capacity as a whole percent, with halves going upward."""
    return to_hundredths(delivery_w, capacity_w)


def constraint_minute(delivery_w: Integers, capacity_w: Integers, curve: Curve) -> Shares:
    """Secure and Dynamic: full pay from the threshold, and the ratchet under it."""
    delivered = delivered_percent(delivery_w, capacity_w)
    if_short = ratchet(delivered, curve.threshold_percent, curve.multiplier)
    paid = np.where(delivered >= curve.threshold_percent, curve.cap_percent, if_short)
    return Shares(delivered, paid, whole=100)


def restore_minute(delivery_w: Integers, capacity_w: Integers, curve: Curve) -> Shares:
    """Restore: paid as delivered from the threshold up to the cap, and the ratchet under it."""
    delivered = delivered_percent(delivery_w, capacity_w)
    if_short = ratchet(delivered, curve.threshold_percent, curve.multiplier)
    up_to_the_cap = np.minimum(delivered, curve.cap_percent)
    paid = np.where(delivered >= curve.threshold_percent, up_to_the_cap, if_short)
    return Shares(delivered, paid, whole=100)


def events_pay(legs: Legs, terms: ServiceTerms) -> EventsPay:
    """Delivery is the mean of the minutes, which have no cap or floor, kept between 0 and 1."""
    called = 100 * legs.by_event(legs.calls.minutes)
    delivered = np.maximum(0, legs.by_event(legs.counted))
    enough, out_of = (1 - terms.reconciliation_grace).as_integer_ratio()
    counts_as_whole = delivered * out_of >= called * enough
    return EventsPay(np.where(counts_as_whole, called, delivered), called, legs.earned)


def month_pay(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    """The fee for each half hour that was available, scaled by the month's delivery."""
    available = marked(accepted(facts, service), facts.without_fee(service))
    rested = list(_less_rests(facts, available))
    periods, fees = fee_periods(marked(rested, _without_response(facts, rested)))
    delivery = mean_delivery(events)
    silent = (each for each in periods if each.unpaid_because == NO_RESPONSE)
    at_fault = (e for e in silent if not any(x.span.overlaps(e.span) for x in facts.excused))
    lost = sum(map(hourly_fee, at_fault), ZERO)
    return MonthPay(delivery, fees * delivery, periods=periods, in_full=fees + lost)


def _less_rests(facts: UnitMonth, stretches: Iterable[Stretch]) -> Iterator[Stretch]:
    """Recovery periods, and the time after a limit was used up."""
    events = sorted(facts.events, key=lambda event: event.start)
    rests = [(*rest, event) for event in events for rest in _rests_after(facts, event)]
    resting = merged(span for span, *_ in rests)
    for window, span, cause in stretches:
        bearing = [
            (rest, why)
            for rest, why, service, event in (rests if span.overlaps_any(resting) else ())
            if rest.overlaps(span)
            and service in (None, window.service)
            and not (why == RECOVERING and _is_own(facts, window, event))
        ]
        yield from marked([(window, span, cause)], bearing)


def _rests_after(facts: UnitMonth, event: Event) -> Iterator[tuple[Span, str, str | None]]:
    """Each with its cause, and the only service that it stops, if there is one."""
    if event.recovered_at > event.end:
        yield event.recovery, RECOVERING, None
    for spent in event.spent_limits if facts.exclusions is None else ():
        why = f"the {spent.limit.replace('_', ' ')} limit had been used up"
        yield Span(event.end, spent.until), why, spent.service


def _is_own(facts: UnitMonth, window: Window, event: Event) -> bool:
    """A scheduled window loses nothing to the recovery from its own event."""
    alike = PRODUCTS[window.service].dispatch == "scheduled" and event.service == window.service
    return alike and event.span.overlaps(as_accepted(facts.windows, window))


def _without_response(facts: UnitMonth, stretches: Sequence[Stretch]) -> list[tuple[Span, str]]:
    """The half hours in which the unit was called, and no minute delivered anything."""
    paid = merged(span for _, span, cause in stretches if not cause)
    called = [facts.closed_event(each) for each in facts.events if each.span.overlaps_any(paid)]
    if not called:
        return []
    calls = Calls.of(called)
    half_hours, responded = calls.minute_numbers // 30, delivered_percent(*calls.delivery()) > 0
    lost = [] if responded.all() else np.setdiff1d(half_hours, half_hours[responded]).tolist()
    return [
        (Span(start, start + HALF_HOUR), NO_RESPONSE)
        for start in (at_minute(30 * each) for each in lost)
    ]


CONSTRAINT = Scheme(constraint_minute, events_pay, month_pay)
RESTORE = Scheme(restore_minute, events_pay, events_only)
