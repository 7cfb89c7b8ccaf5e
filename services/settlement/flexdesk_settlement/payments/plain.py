"""The payment rules as the contracts state them, one minute at a time, for an analyst to read.

`weekly.py`, `standard.py` and `daily.py` do the same sums on columns of integers, for speed, and
`tests/settlement/test_plain_rules.py` holds them to these. Every figure here is an exact fraction.
A share of 1 is 100%, and money is in pounds until it is rounded to the penny, halves upward.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flexdesk_shared.money import megawatts, round_half_up, to_penny
from flexdesk_shared.products import Direction
from flexdesk_shared.tariff import Curve, ServiceTerms

NONE, ALL = Fraction(0), Fraction(1)
MINUTE_H, HALF_HOUR_H = Fraction(1, 60), Fraction(1, 2)


@dataclass(frozen=True)
class Minute:
    """One minute of an event. Export is positive."""

    reading_w: int | None
    baseline_w: int
    direction: Direction
    called_w: int
    price_per_mwh: Fraction

    @property
    def delivered_w(self) -> int:
        """The change from the baseline, in the direction called. With no reading there is none."""
        if self.reading_w is None:
            return 0
        change_w = self.reading_w - self.baseline_w
        return -change_w if self.direction == "demand_up" else change_w

    @property
    def delivery(self) -> Fraction:
        return Fraction(self.delivered_w, self.called_w)

    @property
    def pay_in_full(self) -> Fraction:
        return megawatts(self.called_w) * MINUTE_H * self.price_per_mwh


def percent(points: int) -> Fraction:
    return Fraction(points, 100)


def mean(shares: Sequence[Fraction]) -> Fraction:
    return sum(shares, NONE) / len(shares)


def between_0_and_1(share: Fraction) -> Fraction:
    return min(ALL, max(NONE, share))


def with_grace(delivery: Fraction, terms: ServiceTerms) -> Fraction:
    """Delivery that is within the grace of 1 counts as 1."""
    return ALL if delivery >= ALL - Fraction(terms.reconciliation_grace) else delivery


def ratchet(delivery: Fraction, curve: Curve) -> Fraction:
    """The share paid under the threshold: each point short costs `multiplier` points."""
    threshold = percent(curve.threshold_percent)
    shortfall = threshold - delivery
    return max(NONE, threshold - curve.multiplier * shortfall)


def event_payment(
    minutes: Sequence[Minute], share_paid: Callable[[Minute, Curve], Fraction], curve: Curve
) -> Decimal:
    """Each minute earns its share of full pay. The event is rounded once."""
    return to_penny(sum((each.pay_in_full * share_paid(each, curve) for each in minutes), NONE))


def availability_payment(
    half_hours: int, capacity_w: int, fee_per_mw_h: Fraction, months_delivery: Fraction
) -> Decimal:
    """The fee for the half hours that were not lost, scaled by the month's delivery."""
    fees = half_hours * HALF_HOUR_H * megawatts(capacity_w) * fee_per_mw_h
    return to_penny(fees * months_delivery)


def weekly_minute_delivery(minute: Minute) -> Fraction:
    """The contract's DP: a whole percent, with halves going upward, and no cap or floor."""
    return percent(round_half_up(100 * minute.delivery))


def secure_and_dynamic_share_paid(minute: Minute, curve: Curve) -> Fraction:
    delivery = weekly_minute_delivery(minute)
    if delivery >= percent(curve.threshold_percent):
        return percent(curve.cap_percent)
    return ratchet(delivery, curve)


def restore_share_paid(minute: Minute, curve: Curve) -> Fraction:
    delivery = weekly_minute_delivery(minute)
    if delivery >= percent(curve.threshold_percent):
        return min(delivery, percent(curve.cap_percent))
    return ratchet(delivery, curve)


def weekly_event_delivery(minutes: Sequence[Minute], terms: ServiceTerms) -> Fraction:
    """A minute that delivers too much makes up for one that falls short."""
    on_average = mean([weekly_minute_delivery(each) for each in minutes])
    return with_grace(between_0_and_1(on_average), terms)


def weekly_month_delivery(events: Sequence[Sequence[Minute]], terms: ServiceTerms) -> Fraction:
    """Each event counts alike, however long it was."""
    return mean([weekly_event_delivery(each, terms) for each in events]) if events else ALL


def standard_share_paid(minute: Minute, curve: Curve) -> Fraction:
    """The methodology's PM. Delivery is not rounded."""
    if minute.delivery >= percent(curve.threshold_percent):
        return percent(curve.cap_percent)
    return ratchet(minute.delivery, curve)


def standard_event_delivery(minutes: Sequence[Minute]) -> Fraction:
    """A minute that delivers too much makes up for no other."""
    return mean([between_0_and_1(each.delivery) for each in minutes])


def standard_month_delivery(events: Sequence[Sequence[Minute]], terms: ServiceTerms) -> Fraction:
    """The grace applies to the month, and not to each event."""
    if not events:
        return ALL
    return with_grace(mean([standard_event_delivery(each) for each in events]), terms)


def daily_event_delivery(minutes: Sequence[Minute]) -> Fraction:
    """The energy that was delivered, as a share of the energy that was called."""
    delivered_wh = sum(each.delivered_w * MINUTE_H for each in minutes)
    called_wh = sum(each.called_w * MINUTE_H for each in minutes)
    return between_0_and_1(Fraction(delivered_wh, called_wh))


def daily_event_payment(minutes: Sequence[Minute]) -> Decimal:
    """At one price, this is price × the energy delivered, up to the energy called."""
    pay_in_full = sum((each.pay_in_full for each in minutes), NONE)
    return to_penny(pay_in_full * daily_event_delivery(minutes))


def daily_event_loses_the_fee(minutes: Sequence[Minute], curve: Curve) -> bool:
    """An event is judged by the minutes that have readings, and fails if it has none."""
    read = [each for each in minutes if each.reading_w is not None]
    if not read:
        return True
    delivery = Fraction(sum(each.delivered_w for each in read), sum(each.called_w for each in read))
    return delivery < percent(curve.threshold_percent)
