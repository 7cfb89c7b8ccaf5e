"""GB's standard products. `docs/standard-products.md` gives their source and rulings.

`plain.py` states the rules for minutes and events as an analyst would.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from flexdesk_settlement.payments.facts import Blocked, UnitMonth
from flexdesk_settlement.payments.minutes import Legs, Shares, ratchet
from flexdesk_settlement.payments.scheme import (
    ONE,
    ZERO,
    EventsPay,
    MonthPay,
    PaidEvents,
    Scheme,
    accepted,
    between_0_and_1,
    events_only,
    fee_periods,
    marked,
    mean_delivery,
    with_grace,
)
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import HALF_HOUR, Span, show
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.money import round_half_away, show_mw
from flexdesk_shared.products import SIGN
from flexdesk_shared.tariff import Curve, ServiceTerms


def minute_pay(delivery_w: Integers, dispatched_w: Integers, curve: Curve) -> Shares:
    """The methodology's PM. Delivery is not rounded, so all is counted in hundredths of a watt."""
    delivered, threshold = 100 * delivery_w, curve.threshold_percent * dispatched_w
    if_short = ratchet(delivered, threshold, curve.multiplier)
    paid = np.where(delivered >= threshold, curve.cap_percent * dispatched_w, if_short)
    whole = 100 * dispatched_w
    return Shares(delivered, paid, whole, counted=delivered.clip(0, whole))


def events_pay(legs: Legs, terms: ServiceTerms) -> EventsPay:
    """Delivery is the mean of the minutes, each kept between 0 and 1."""
    first_leg = legs.calls.first_leg
    legs_in_event = np.diff(first_leg, append=len(legs.whole))
    # An event's legs may differ in power, so their shares are put over one denominator.
    denominator = np.lcm.reduceat(legs.whole, first_leg)
    to_denominator = denominator.repeat(legs_in_event) // legs.whole
    delivered = legs.by_event(to_denominator * legs.counted)
    called = denominator * legs.by_event(legs.calls.minutes)
    return EventsPay(delivered, called, legs.earned)


def availability_pay(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    """Recovery and a failure to respond lose no half hour."""
    periods, fees = fee_periods(marked(accepted(facts, service), facts.without_fee(service)))
    delivery = with_grace(mean_delivery(events), facts.tariff.services[service])
    return MonthPay(delivery, fees * delivery, periods=periods, in_full=fees)


def scheduled_pay(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    return MonthPay(delivery=with_grace(mean_delivery(events), facts.tariff.services[service]))


def peak_reduction_pay(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    """The month's windows are paid by how far their peak stayed under the baseline's."""
    terms, halves = facts.tariff.services[service], list(facts.half_hours(service))
    barred = facts.barred
    periods, fees = fee_periods(marked(accepted(facts, service), barred))
    live = [
        (window, half)
        for window, half in halves
        if any(span.covers(half) for span in window.live_spans)
        and not any(span.overlaps(half) for span, _ in barred)
    ]
    if not live:
        return MonthPay(delivery=ONE, utilisation=fees, periods=periods, in_full=fees)
    (peak_w, peak_at), baseline_w = _peak(facts, live, terms), _baseline_peak(facts, live)
    capacity_w = Fraction(sum(window.capacity_w for window, _ in live), len(live))
    delivery = (peak_w - baseline_w) / capacity_w
    threshold = Fraction(terms.curve.threshold_percent, 100)
    short = max(ZERO, threshold - terms.curve.multiplier * (threshold - delivery))
    paid = ONE if delivery >= threshold else short
    working = (
        f"The worst half hour, from {show(peak_at.start)}, was "
        f"{show_mw(round_half_away(peak_w - baseline_w))} better than the worst baseline. That is "
        f"{float(delivery):.4%} of {show_mw(round_half_away(capacity_w))}, and pays "
        f"{float(paid):.4%} of the fees."
    )
    return MonthPay(between_0_and_1(delivery), ZERO, fees * paid, periods, [working], fees)


def _peak(
    facts: UnitMonth, halves: Sequence[tuple[Window, Span]], terms: ServiceTerms
) -> tuple[Fraction, Span]:
    """The lowest half-hour mean: import is negative, so that is the peak of demand."""
    means = []
    for window, half in halves:
        measured, at = facts.measured_window(window), (half.start - window.start) // HALF_HOUR
        if count := measured.minutes_read[at]:
            means.append(
                (SIGN[window.direction] * Fraction(measured.watt_minutes[at], count), half)
            )
    if not means or len(means) < len(halves) * Fraction(terms.least_coverage):
        raise Blocked(
            facts.unit,
            f"only {len(means)} of its {len(halves)} Peak Reduction half hours have readings, and "
            f"{terms.least_coverage:.0%} are needed",
        )
    return min(means)


def _baseline_peak(facts: UnitMonth, halves: Sequence[tuple[Window, Span]]) -> int:
    baselines = []
    for window, half in halves:
        power_w = facts.measured_window(window).baseline_w[(half.start - window.start) // HALF_HOUR]
        if power_w is None:
            raise Blocked(facts.unit, f"it has no baseline for {show(half.start)}")
        baselines.append(SIGN[window.direction] * power_w)
    return min(baselines)


SCHEDULED = Scheme(minute_pay, events_pay, scheduled_pay)
WITH_AVAILABILITY = Scheme(minute_pay, events_pay, availability_pay)
UTILISATION_ONLY = Scheme(minute_pay, events_pay, events_only)
PEAK_REDUCTION = Scheme(minute_pay, events_pay, peak_reduction_pay)
