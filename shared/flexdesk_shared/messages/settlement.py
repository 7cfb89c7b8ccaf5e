"""Statements and service failures. Written by settlement."""

from typing import Literal

from flexdesk_shared.fields import Capacity, Day, Id, Instant, Model, Period, Pounds, Text
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.base import CopyIndex, State
from flexdesk_shared.products import ServiceName

StatementState = Literal["issued", "disputed", "approved", "invoiced", "settled", "superseded"]
"""`settled`: nothing is left to pay. `superseded`: a later revision came before it was invoiced."""

FailureState = Literal[
    "flagged", "cleared", "notice_served", "plan", "lower_capacity", "termination", "closed"
]


class UnitDelivery(Model):
    unit: Id
    service: ServiceName
    events: int
    delivery: float
    """The mean over the month's events, from 0 to 1."""


class StatementIssued(State):
    """The latest revision of a participant's statement for a month, and its state."""

    topic = "settlement.monthly"
    writer = "settlement"

    participant: Id
    month: Month
    revision: int
    state: StatementState
    review_until: Instant | None = None
    """When silence approves it, unless a dispute is open."""
    open_disputes: int = 0
    invoices: list[int] = []
    """The numbers of the month's invoices and credit notes, from every revision."""
    net: Pounds
    vat: Pounds
    gross: Pounds
    deliveries: list[UnitDelivery]

    @property
    def key(self) -> str:
        return self.participant

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.participant}/{self.month}", self.participant, self.month.span)


class UnitPerformance(Model):
    """A unit's month, as the tests for service failure see it."""

    month: Month
    in_full: Pounds
    """What full delivery would have paid."""
    deducted: Pounds
    expected_half_hours: int
    unavailable_half_hours: int
    unavailable: list[Period]
    windows_expected: int | None = None
    """Null for a month that was judged by its half hours, as release 0.1.0 did."""
    windows_unavailable: int | None = None


class FailureStep(Model):
    at: Instant
    by: str | None
    """Null where the platform took the step."""
    step: FailureState | Literal["response"]
    note: Text
    respond_by: Day | None = None
    capacity_w: Capacity | None = None


class ServiceFailure(State):
    """A unit's failure in a month, with its evidence and all that has followed."""

    topic = "failure.flagged"
    writer = "settlement"

    unit: Id
    participant: Id
    month: Month
    state: FailureState
    causes: list[str]
    """Empty if corrected data has since taken them away."""
    evidence: list[UnitPerformance]
    steps: list[FailureStep]

    @property
    def key(self) -> str:
        return self.unit

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.unit}/{self.month}", self.participant, self.month.span)
