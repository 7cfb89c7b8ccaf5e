"""Secure, Dynamic and Restore. `docs/weekly-services.md` gives the reason for each ruling."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.minutes import Integers, PaidLeg, Shares, paid_legs, ratchet
from flexdesk_settlement.payments.scheme import (
    ZERO,
    EventPay,
    MonthPay,
    PaidEvents,
    Scheme,
    between_0_and_1,
    events_only,
    fee_periods,
    hourly_fee,
    mean_delivery,
    with_grace,
)
from flexdesk_shared.gbtime import Span, week_of, week_span
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Curve, ServiceTerms

NO_RESPONSE = "the unit was called, and did not respond"


def delivered_percent(delivery_w: Integers, capacity_w: int) -> Integers:
    """The contract's DP: delivery ÷ capacity as a whole percent, with halves going upward."""
    return (200 * delivery_w + capacity_w) // (2 * capacity_w)


def constraint_minute(delivery_w: Integers, capacity_w: int, curve: Curve) -> Shares:
    """Secure and Dynamic: full pay from the threshold, and the ratchet under it."""
    delivered = delivered_percent(delivery_w, capacity_w)
    short = ratchet(delivered, curve.threshold_percent, curve.multiplier)
    return Shares(
        delivered, np.where(delivered >= curve.threshold_percent, curve.cap_percent, short), 100
    )


def restore_minute(delivery_w: Integers, capacity_w: int, curve: Curve) -> Shares:
    """Restore: paid as delivered from the threshold up to the cap, and the ratchet under it."""
    delivered = delivered_percent(delivery_w, capacity_w)
    short = ratchet(delivered, curve.threshold_percent, curve.multiplier)
    as_delivered = np.minimum(delivered, curve.cap_percent)
    return Shares(
        delivered, np.where(delivered >= curve.threshold_percent, as_delivered, short), 100
    )


def event_pay(legs: Sequence[PaidLeg], terms: ServiceTerms) -> EventPay:
    """Its delivery is the mean of its minutes, which have no cap or floor, held between 0 and 1."""
    percents = np.concatenate([leg.shares.delivered for leg in legs])
    delivery = between_0_and_1(Fraction(int(percents.sum()), 100 * len(percents)))
    return EventPay(with_grace(delivery, terms), sum((leg.pounds for leg in legs), ZERO))


def month_pay(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    """The fee for each half hour that was available, scaled by the month's delivery."""
    periods, fees = fee_periods(_half_hours(facts, service))
    delivery = mean_delivery(events)
    lost = sum((hourly_fee(each) for each in periods if each.unpaid_because == NO_RESPONSE), ZERO)
    return MonthPay(delivery, fees * delivery, periods=periods, in_full=fees + lost)


def _half_hours(facts: UnitMonth, service: str) -> Iterator[tuple[Window, Span, str | None]]:
    last, resting, running = None, [], []
    for window, half in facts.half_hours(service):
        if window is not last:
            last, span = window, window.span
            resting = [each for each in _rests(facts, window) if each[0].overlaps(span)]
            running = [event for event in facts.events if event.span.overlaps(span)]
        cause = (
            facts.unavailable_because(half)
            or next((cause for span, cause in resting if span.overlaps(half)), None)
            or _no_response(facts, half, running)
        )
        yield window, half, cause


def _rests(facts: UnitMonth, window: Window) -> Iterator[tuple[Span, str]]:
    """Recovery periods, and the time after a limit was used up."""
    own = _as_accepted(facts, window) if PRODUCTS[window.service].dispatch == "scheduled" else None
    for event in sorted(facts.events, key=lambda event: event.start):
        if not (own and event.service == window.service and event.span.overlaps(own)):
            yield event.recovery, "the unit was in its recovery period"
        for spent in event.spent_limits:
            if spent.service in (None, window.service):
                limit = spent.limit.replace("_", " ")
                yield Span(event.end, spent.until), f"the {limit} limit had been used up"


def _as_accepted(facts: UnitMonth, window: Window) -> Span:
    """The whole of a window that was cut at a change of power or price, or at the week's end."""
    span = (window.cut_from or window).span
    for other in sorted(facts.windows, key=lambda each: each.start, reverse=True):
        before = (other.cut_from or other).span
        at_weeks_end = before.end == span.start == week_span(week_of(span.start)).start
        if other.service == window.service and at_weeks_end:
            span = Span(before.start, span.end)
    return span


def _no_response(facts: UnitMonth, half: Span, events: Sequence[Event]) -> str | None:
    """A half hour is lost if it holds minutes of events, and none of them delivered anything."""
    called = False
    for event in events:
        if part := event.span.shared_with(half):
            legs = paid_legs(facts.closed_event(event), constraint_minute, Curve())
            percents = np.concatenate([leg.shares.delivered for leg in legs])
            if (percents[part.indices_in(event.span)] > 0).any():
                return None
            called = True
    return NO_RESPONSE if called else None


CONSTRAINT = Scheme(constraint_minute, event_pay, month_pay)
RESTORE = Scheme(restore_minute, event_pay, events_only)
