from datetime import datetime
from typing import Literal
from uuid import UUID, uuid4

from pydantic import Field

from flexdesk_shared.fields import Id, Pounds, Reason, Text
from flexdesk_shared.gbtime import Month

SignOffKind = Literal["adjustment", "force_majeure", "interest"]
SignOffState = Literal["waiting", "confirmed", "declined"]


class SignOff(Reason):
    """An adjustment, an excuse for force majeure or a sum of interest that takes two people."""

    id: UUID = Field(default_factory=uuid4)
    kind: SignOffKind
    participant: Id
    month: Month
    unit: Id | None = None
    amount: Pounds | None = None
    """Before VAT. For force majeure, what it was worth when it was asked for."""
    start: datetime | None = None
    """With `end`, the time that force majeure excuses."""
    end: datetime | None = None
    invoice: int | None = None
    """The one on which interest is owed."""
    made_at: datetime
    made_by: str
    state: SignOffState = "waiting"
    decided_at: datetime | None = None
    decided_by: str | None = None
    decision: Text | None = None


class Decision(Reason):
    outcome: Literal["confirmed", "declined"]
