"""What flexibility is worth in a zone, and the decisions that must come before a tender."""

from datetime import datetime
from decimal import Decimal, localcontext
from fractions import Fraction
from uuid import UUID

from flexdesk_lfm.viability.models import (
    Assessment,
    AssessmentState,
    Decision,
    Deferral,
    Diesel,
    NewAssessment,
    Valuation,
)
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.money import to_penny


def present_value(amount: Decimal, rate: Decimal, years: Decimal) -> Fraction:
    """Exact for whole years, and to 60 digits for part of one."""
    whole, part = divmod(years, 1)
    with localcontext(prec=60):
        for_part = (1 + rate) ** part
    return Fraction(amount) / (1 + Fraction(rate)) ** int(whole) / Fraction(for_part)


def volumes(case: Deferral | Diesel) -> tuple[Fraction, Fraction]:
    """The MW-days and MWh of the whole contract."""
    mw_days, mwh = Fraction(case.mw) * Fraction(case.days), Fraction(case.mwh)
    if isinstance(case, Diesel):
        return mw_days, mwh
    tested_mwh = case.tests * Fraction(case.test_hours) * Fraction(case.mw)
    years = Fraction(case.defer_years)
    return mw_days * years, (mwh + tested_mwh) * years


def value_of(case: Deferral | Diesel) -> Valuation:
    if isinstance(case, Diesel):
        saving = value = _diesel_cost(case)
    else:
        saving = present_value(case.cost, case.rate, case.due_years)
        saving -= present_value(case.cost, case.rate, case.due_years + case.defer_years)
        value = saving - Fraction(case.operating_cost)
    share = Fraction(0 if case.purpose in ("dynamic", "restore") else case.share)
    mw_days, mwh = volumes(case)
    availability, utilisation = (
        to_penny(share * value / mw_days),
        to_penny((1 - share) * value / mwh),
    )
    too_low = (share > 0 and availability < case.availability_floor) or (
        share < 1 and utilisation < case.utilisation_floor
    )
    return Valuation(
        viable=value > 0,
        competitive=value > 0 and not too_low,
        saving=to_penny(saving),
        value=to_penny(value),
        availability_price=availability if value > 0 else None,
        utilisation_price=utilisation if value > 0 else None,
    )


def _diesel_cost(case: Diesel) -> Fraction:
    parts = (
        (case.hire_per_day, case.days),
        (case.running_per_mwh, case.mwh),
        (case.cost_per_interruption, case.interruptions),
        (case.cost_per_minute_lost, case.minutes_lost),
    )
    return sum(
        (Fraction(each) * Fraction(count) for each, count in parts), Fraction(case.transport)
    )


def assess(name: UUID, new: NewAssessment, by: str, now: datetime) -> Assessment:
    valuation = value_of(new.case)
    return Assessment(
        **dict(new),
        id=name,
        made_by=by,
        made_at=now,
        valuation=valuation,
        state="awaiting_review"
        if valuation.competitive
        else ("not_competitive" if valuation.viable else "not_viable"),
    )


def decide(assessment: Assessment, decision: Decision) -> Assessment:
    if assessment.state != f"awaiting_{decision.stage}":
        state = assessment.state.replace("_", " ")
        raise NotAllowed(f"the assessment is {state}, so it is not open to {decision.stage}")
    if any(earlier.made_by == decision.made_by for earlier in assessment.decisions):
        raise NotAllowed("you made the assurance review, so a different person must approve it")
    onward: AssessmentState = "awaiting_approval" if decision.stage == "review" else "approved"
    return assessment.but(
        state=onward if decision.passed else "rejected", decisions=[*assessment.decisions, decision]
    )
