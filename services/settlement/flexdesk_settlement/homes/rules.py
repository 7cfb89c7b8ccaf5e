"""Sustain-H. `docs/sustain-h.md` gives the reason for each ruling."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from flexdesk_settlement.payments.models import Item, Line
from flexdesk_shared.gbtime import HALF_HOUR, Month, Span
from flexdesk_shared.messages.homes import (
    HomeAudit,
    PayTerms,
    PeriodContract,
    Portfolio,
    PortfolioDemand,
)
from flexdesk_shared.money import NOTHING, show_pounds, to_penny, to_places, total
from flexdesk_shared.tariff import Curve


@dataclass(frozen=True)
class DayScore:
    day: date
    span: Span
    peak_kw: Fraction | None
    """None if a half hour of the period is missing."""
    score: Fraction


@dataclass(frozen=True)
class PeriodPay:
    days: list[DayScore]
    score: Fraction
    payment: Decimal


def day_score(ratio: Fraction, curve: Curve) -> Fraction:
    """A day's score, from 0 to 1. The ratio is not rounded, and over-delivery earns nothing."""
    threshold = Fraction(curve.threshold_percent, 100)
    if ratio >= threshold:
        return Fraction(1)
    return max(Fraction(0), threshold - curve.multiplier * (threshold - ratio))


def period_pay(
    contract: PeriodContract, terms: PayTerms, demand: PortfolioDemand | None
) -> PeriodPay:
    days = []
    for day, span in contract.days():
        peak_kw, score = _peak_kw(demand, span), Fraction(0)
        if peak_kw is not None:
            ratio = (Fraction(contract.baseline_kw) - peak_kw) / Fraction(contract.capacity_kw)
            score = day_score(ratio, terms.curve)
        days.append(DayScore(day, span, peak_kw, score))
    mean = sum((each.score for each in days), Fraction(0)) / max(1, len(days))
    in_full = Fraction(terms.price_per_kw) * Fraction(contract.capacity_kw)
    return PeriodPay(days, mean, to_penny(in_full * mean * Fraction(terms.data_derating)))


def month_pay(portfolio: Portfolio, month: Month, demand: PortfolioDemand | None) -> Decimal:
    """What a month earns, whether or not it is withheld."""
    contracts = (each for each in portfolio.contracts if each.month == month)
    return total(period_pay(each, portfolio.terms, demand).payment for each in contracts)


def why_withheld(portfolio: Portfolio, month: Month, audit: HomeAudit | None) -> str | None:
    if audit and audit.withheld:
        return "the month's audit failed"
    if portfolio.in_review_from and portfolio.in_review_from <= month:
        return "the operator has yet to review the portfolio's homes and targets"
    return None


def withheld(line: Line, cause: str) -> Line:
    note = f"The {show_pounds(line.net)} is withheld, as {cause}."
    return line.but(utilisation=NOTHING, workings=[*line.workings, note])


def _peak_kw(demand: PortfolioDemand | None, span: Span) -> Fraction | None:
    if demand is None:
        return None
    halves = [(half.start - demand.month.span.start) // HALF_HOUR for half in span.half_hours()]
    if not all(demand.minutes_read[at] >= demand.least_minutes for at in halves):
        return None
    return max(Fraction(demand.watt_minutes[at], 1000 * demand.minutes_read[at]) for at in halves)


def line_of(portfolio: str, contract: PeriodContract, terms: PayTerms, pay: PeriodPay) -> Line:
    working = (
        f"£{terms.price_per_kw:f}/kW × {contract.capacity_kw:f} kW × a mean score of "
        f"{float(pay.score):.6f} × a de-rating factor of {terms.data_derating:f} = "
        f"{show_pounds(pay.payment)}. The baseline is {contract.baseline_kw:f} kW, and the target "
        f"{contract.target_kw:f} kW."
    )
    return Line(
        unit=portfolio,
        service=f"sustain-{contract.period}",
        delivery=round(float(pay.score), 6),
        utilisation=pay.payment,
        items=[_item(day) for day in pay.days],
        workings=[working],
    )


def _item(day: DayScore) -> Item:
    missing = "A half hour is missing, so the day scores 0"
    return Item(
        start=day.span.start,
        end=day.span.end,
        description=missing
        if day.peak_kw is None
        else f"Highest demand {float(day.peak_kw):,.3f} kW",
        quantity=to_places(day.score, 6),
        measure="score",
    )
