"""What a scheme is: a rule for a minute, one for an event, and one for the month."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flexdesk_settlement.payments.facts import UnitMonth
from flexdesk_settlement.payments.minutes import MinuteRule, PaidLeg
from flexdesk_settlement.payments.models import FeePeriod
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import megawatts, to_places
from flexdesk_shared.tariff import ServiceTerms

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class EventPay:
    delivery: Fraction
    pounds: Fraction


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
    event: Callable[[Sequence[PaidLeg], ServiceTerms], EventPay]
    month: Callable[[UnitMonth, str, PaidEvents], MonthPay]


def events_only(facts: UnitMonth, service: str, events: PaidEvents) -> MonthPay:
    return MonthPay()


def between_0_and_1(share: Fraction) -> Fraction:
    return min(ONE, max(ZERO, share))


def with_grace(delivery: Fraction, terms: ServiceTerms) -> Fraction:
    return ONE if delivery >= 1 - Fraction(terms.reconciliation_grace) else delivery


def mean_delivery(events: PaidEvents) -> Fraction:
    """The plain mean over the events. A month with none has 1."""
    return sum((pay.delivery for _, pay in events), ZERO) / len(events) if events else ONE


def fee_periods(
    half_hours: Iterable[tuple[Window, Span, str | None]],
) -> tuple[list[FeePeriod], Fraction]:
    """From each half hour and why it is unpaid, if it is: the periods, and their exact sum."""
    runs: list[tuple[Window, Span, str | None]] = []
    for window, half, cause in half_hours:
        if runs and runs[-1][0] is window and (runs[-1][1].end, runs[-1][2]) == (half.start, cause):
            half = Span(runs.pop()[1].start, half.end)
        runs.append((window, half, cause))
    periods, total = [], ZERO
    for window, span, cause in runs:
        fee = window.prices.fee_per_mw_h
        pounds = ZERO if cause else megawatts(window.capacity_w) * Fraction(fee) * span.minutes / 60
        total += pounds
        periods.append(fee_period(span, window.capacity_w, fee, pounds, cause))
    return periods, total


def hourly_fee(period: FeePeriod) -> Fraction:
    """What the period earns if it is paid."""
    return megawatts(period.capacity_w) * Fraction(period.fee) * period.span.minutes / 60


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
