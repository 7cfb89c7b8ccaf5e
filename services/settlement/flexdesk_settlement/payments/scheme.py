"""What a scheme is: a rule for minutes, one for events, and one for the month."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import repeat
from math import lcm
from typing import NamedTuple

from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.minutes import PER_POUND, Legs, MinuteRule, Wholes, to_hundredths
from flexdesk_settlement.payments.models import FeePeriod
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import WATTS_PER_MW, to_places
from flexdesk_shared.tariff import ServiceTerms

ZERO, ONE = Fraction(0), Fraction(1)


class EventPay(NamedTuple):
    """One event's part of `EventsPay`."""

    delivered: int
    called: int
    earned: int
    per_pound: int
    pence: int

    @property
    def delivery(self) -> Fraction:
        return Fraction(self.delivered, self.called)

    @property
    def pounds(self) -> Fraction:
        return Fraction(self.earned, self.per_pound)

    @property
    def payment(self) -> Decimal:
        """The pounds, rounded."""
        return as_pounds(self.pence)


@dataclass(frozen=True)
class EventsPay:
    """For each event, two exact fractions: `delivered` ÷ `called`, and `earned` ÷ `per_pound`."""

    delivered: Wholes
    called: Wholes
    earned: Wholes
    per_pound: Wholes | int = PER_POUND

    @property
    def pence(self) -> Wholes:
        return to_pence(self.earned, self.per_pound)

    def __iter__(self) -> Iterator[EventPay]:
        per_pound = repeat(self.per_pound) if isinstance(self.per_pound, int) else self.per_pound
        return map(EventPay, self.delivered, self.called, self.earned, per_pound, self.pence)


def to_pence(earned: Wholes, per_pound: Wholes | int = PER_POUND) -> Wholes:
    """Rounds to the penny, with halves going upward."""
    return to_hundredths(earned, per_pound)


def as_pounds(pence: int) -> Decimal:
    return Decimal(pence).scaleb(-2)


@dataclass(frozen=True)
class MonthPay:
    """What the month earns beside its events, before rounding."""

    delivery: Fraction | None = None
    availability: Fraction = ZERO
    utilisation: Fraction = ZERO
    periods: Sequence[FeePeriod] = ()
    workings: Sequence[str] = ()
    in_full: Fraction = ZERO
    """The fees that full delivery would have earned."""


PaidEvents = Sequence[tuple[ClosedEvent, EventPay]]


@dataclass(frozen=True)
class Scheme:
    minute: MinuteRule
    events: Callable[[Legs, ServiceTerms], EventsPay]
    month: Callable[[UnitMonth, str, PaidEvents], MonthPay]


def events_only(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    return MonthPay()


def between_0_and_1(share: Fraction) -> Fraction:
    return min(ONE, max(ZERO, share))


def with_grace(delivery: Fraction, terms: ServiceTerms) -> Fraction:
    return ONE if delivery >= 1 - Fraction(terms.reconciliation_grace) else delivery


def mean_delivery(events: PaidEvents) -> Fraction:
    """The plain mean over the events. A month with none has 1."""
    denominator = lcm(*(pay.called for _, pay in events))
    delivered = sum(pay.delivered * (denominator // pay.called) for _, pay in events)
    return Fraction(delivered, denominator * len(events)) if events else ONE


Stretch = tuple[Window, Span, str | None]
"""Whole half hours of a window, and why they are unpaid, if they are."""


def marked(stretches: Iterable[Stretch], causes: Sequence[tuple[Span, str]]) -> Iterator[Stretch]:
    """Each half hour that is still paid takes the first of the causes that touches it."""
    for window, span, cause in stretches:
        touching = [] if cause else [each for each in causes if each[0].overlaps(span)]
        if not touching:
            yield window, span, cause
        for half in span.half_hours() if touching else ():
            yield window, half, next((why for time, why in touching if time.overlaps(half)), None)


def accepted(facts: UnitMonth, service: str) -> Iterator[Stretch]:
    return ((window, span, None) for window, span in facts.accepted(service))


def fee_periods(stretches: Iterable[Stretch]) -> tuple[list[FeePeriod], Fraction]:
    """Joins the stretches that follow each other with one outcome, and gives their exact sum."""
    runs: list[Stretch] = []
    for window, span, cause in stretches:
        if runs and runs[-1][0] is window and (runs[-1][1].end, runs[-1][2]) == (span.start, cause):
            span = Span(runs.pop()[1].start, span.end)
        runs.append((window, span, cause))
    periods, total = [], ZERO
    for window, span, cause in runs:
        fee = window.prices.fee_per_mw_h
        pounds = ZERO if cause else _by_the_hour(fee, window.capacity_w, span)
        total += pounds
        periods.append(fee_period(span, window.capacity_w, fee, pounds, cause))
    return periods, total


def hourly_fee(period: FeePeriod) -> Fraction:
    """What the period earns if it is paid."""
    return _by_the_hour(period.fee, period.capacity_w, period.span)


def _by_the_hour(fee: Decimal, capacity_w: int, span: Span) -> Fraction:
    pounds, divisor = fee.as_integer_ratio()
    watt_minutes, watt_minutes_a_mwh = capacity_w * span.minutes, WATTS_PER_MW * 60
    return Fraction(pounds * watt_minutes, divisor * watt_minutes_a_mwh)


def fee_period(
    span: Span, capacity_w: int, fee: Decimal, pounds: Fraction, cause: str | None
) -> FeePeriod:
    return FeePeriod(
        start=span.start,
        end=span.end,
        capacity_w=capacity_w,
        fee=fee.normalize(),
        amount=to_places(pounds, 13).normalize(),
        unpaid_because=cause,
    )
