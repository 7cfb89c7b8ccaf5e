from datetime import datetime
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import Field, model_validator

from flexdesk_settlement.statements.models import Amount, OfRevision
from flexdesk_shared.fields import Id, Reason, Text
from flexdesk_shared.gbtime import Month

DisputeState = Literal["open", "upheld", "rejected", "withdrawn", "escalated"]
"""`escalated`: it repeats one that was rejected, so it waits for an answer and stops nothing."""


class NewDispute(Reason, OfRevision):
    line: Annotated[int, Field(ge=1, lt=2**31)]
    """Its place on the statement, from 1."""
    event: UUID | None = None
    """One of the line's events, if the dispute is about that alone."""


class Dispute(NewDispute):
    id: UUID
    participant: Id
    month: Month
    unit: Id
    service: str
    raised_at: datetime
    raised_by: str
    answer_by: datetime
    state: DisputeState = "open"
    answer: Text | None = None
    closed_at: datetime | None = None
    closed_by: str | None = None


class Answer(Reason):
    outcome: Literal["upheld", "rejected"]
    adjustment: Amount | None = None
    """For one that is upheld and that corrected data cannot mend: pounds before VAT."""

    @model_validator(mode="after")
    def _only_what_is_upheld_is_paid(self) -> Self:
        if self.adjustment and self.outcome == "rejected":
            raise ValueError("a dispute that is rejected takes no adjustment")
        return self
