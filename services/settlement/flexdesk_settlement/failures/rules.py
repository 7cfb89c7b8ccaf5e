"""When a unit has failed, and which step may follow which."""

from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction
from typing import Literal

from flexdesk_settlement.failures.models import Assessment
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.settlement import FailureStep, ServiceFailure, UnitPerformance
from flexdesk_shared.tariff import FailureTerms

UNDER_NOTICE = ("notice_served", "plan", "lower_capacity")
MAY_FOLLOW = {
    "notice_served": ("flagged", *UNDER_NOTICE),
    "response": UNDER_NOTICE,
    "plan": UNDER_NOTICE,
    "lower_capacity": UNDER_NOTICE,
    "termination": UNDER_NOTICE,
    "closed": ("flagged", *UNDER_NOTICE),
}


def is_poor(month: UnitPerformance, terms: FailureTerms) -> bool:
    return month.in_full > 0 and month.deducted >= month.in_full * terms.deducted_share


def causes(
    month: Month, history: Mapping[Month, UnitPerformance], terms: FailureTerms
) -> list[str]:
    """Why a month is a failure, if it is. One belongs to the month that completes it."""

    def poor_among(count: int) -> list[Month]:
        months = (month.plus(-back) for back in reversed(range(count)))
        return [each for each in months if each in history and is_poor(history[each], terms)]

    found, this = [], history[month]
    if is_poor(this, terms):
        deductions = f"Deductions of {(100 * terms.deducted_share).normalize():f}% or more"
        if len(poor := poor_among(terms.months_running)) == terms.months_running:
            found.append(f"{deductions} in {len(poor)} months running: {', '.join(poor)}.")
        if len(poor := poor_among(terms.within_months)) >= terms.poor_months:
            among = f"{len(poor)} of {terms.within_months} months"
            found.append(f"{deductions} in {among}: {', '.join(poor)}.")
    lost, expected, counted = this.unavailable_half_hours, this.expected_half_hours, "half hours"
    if this.windows_expected is not None:
        lost, expected, counted = this.windows_unavailable or 0, this.windows_expected, "windows"
    if lost > expected * Fraction(terms.unavailable_share):
        found.append(f"Unavailable for {lost} of {expected} expected {counted} in {month}.")
    return found


def looking_back(terms: FailureTerms) -> int:
    return max(terms.months_running, terms.within_months)


def reassessed(
    known: ServiceFailure | None,
    this: Assessment,
    history: Mapping[Month, UnitPerformance],
    terms: FailureTerms,
    now: datetime,
) -> ServiceFailure | None:
    """A month's failure as the data now has it. Corrections clear a flag, but not a notice."""
    found = causes(this.month, history, terms)
    if not found and not known:
        return None
    first = this.month.plus(1 - looking_back(terms))
    evidence = [
        UnitPerformance.model_validate(dict(history[month]))
        for month in sorted(history)
        if first <= month <= this.month
    ]
    failure = known or ServiceFailure(
        unit=this.unit,
        participant=this.participant,
        month=this.month,
        state="cleared",
        causes=[],
        evidence=[],
        steps=[],
    )
    failure = failure.but(causes=found, evidence=evidence)
    if failure.state != ("cleared" if found else "flagged"):
        return failure
    note = " ".join(found) or "Corrected data has taken its causes away."
    state: Literal["flagged", "cleared"] = "flagged" if found else "cleared"
    step = FailureStep(at=now, by=None, step=state, note=note)
    return failure.but(state=state, steps=[*failure.steps, step])


def after(failure: ServiceFailure, step: FailureStep) -> ServiceFailure:
    if failure.state not in MAY_FOLLOW[step.step]:
        if failure.state == "flagged":
            raise NotAllowed("no notice has been served")
        raise NotAllowed(f"nothing follows: its state is {failure.state}")
    if not failure.causes and step.step not in ("closed", "response"):
        raise NotAllowed("corrected data has taken its causes away, so it can only be closed")
    state = failure.state if step.step == "response" else step.step
    return failure.but(state=state, steps=[*failure.steps, step])
