"""SSEN's daily terms: a fee by the day, and the energy that was delivered.

`plain.py` states the rules for minutes and events as an analyst would.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

import numpy as np

from flexdesk_settlement.payments.calls import Calls
from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.minutes import PER_POUND, Legs, Shares
from flexdesk_settlement.payments.scheme import (
    ZERO,
    EventsPay,
    MonthPay,
    PaidEvents,
    Scheme,
    fee_period,
)
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import HALF_HOUR, Span, day_span, local_date
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import megawatts
from flexdesk_shared.tariff import Curve, ServiceTerms


def as_delivered(watts: Integers, capacity_w: Integers, curve: Curve) -> Shares:
    return Shares(watts, watts, capacity_w)


def events_pay(legs: Legs, terms: ServiceTerms) -> EventsPay:
    """Price × energy, with the energy kept between 0 and capacity × duration."""
    called_watt_minutes = legs.by_event(legs.capacity_w * legs.calls.minutes)
    net_watt_minutes = legs.by_event(legs.counted)
    paid_watt_minutes = np.minimum(called_watt_minutes, np.maximum(0, net_watt_minutes))
    return EventsPay(
        delivered=paid_watt_minutes,
        called=called_watt_minutes,
        earned=legs.in_full * paid_watt_minutes,
        per_pound=PER_POUND * called_watt_minutes,
    )


def month_pay(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    """Each local day that a window touches earns the fee once, on its lowest capacity."""
    terms, periods, total, in_full = facts.tariff.services[service], [], ZERO, ZERO
    away = facts.without_fee(service)
    for day, group in groupby(facts.half_hours(service), lambda each: local_date(each[1].start)):
        halves, span = list(group), day_span(day)
        window = min((window for window, _ in halves), key=lambda window: window.capacity_w)
        unavailable = next(
            (why for _, half in halves for time, why in away if time.overlaps(half)), None
        )
        cause = (
            unavailable
            or _too_few_readings(facts, halves, terms)
            or next(
                (c for e, _ in events if e.event.start in span and (c := _failed(e, terms))), None
            )
        )
        fee = window.prices.fee_per_mw_day
        pounds = ZERO if cause else megawatts(window.capacity_w) * Fraction(fee)
        periods.append(fee_period(span, window.capacity_w, fee, pounds, cause))
        total += pounds
        in_full += ZERO if unavailable else megawatts(window.capacity_w) * Fraction(fee)
    return MonthPay(availability=total, periods=periods, in_full=in_full)


def _too_few_readings(
    facts: UnitMonth, halves: Sequence[tuple[Window, Span]], terms: ServiceTerms
) -> str | None:
    read = sum(
        facts.measured_window(window).minutes_read[(half.start - window.start) // HALF_HOUR]
        for window, half in halves
    )
    if read >= 30 * len(halves) * Fraction(terms.least_coverage):
        return None
    return f"only {read} of the windows' {30 * len(halves)} minutes have a reading"


def _failed(closed: ClosedEvent, terms: ServiceTerms) -> str | None:
    """Why an event loses its day's fee, if it does. Only minutes with readings count."""
    capacities = [leg.capacity_w for leg in closed.event.legs for _ in range(leg.span.minutes)]
    called = sum(
        w for w, read in zip(capacities, closed.readings_w, strict=True) if read is not None
    )
    if not called:
        return "an event has no readings"
    delivered_w, _ = Calls.of([closed]).delivery()
    if 100 * int(delivered_w.sum()) < terms.curve.threshold_percent * called:
        return f"an event delivered under {terms.curve.threshold_percent}% of capacity"
    return None


DAILY = Scheme(as_delivered, events_pay, month_pay)
