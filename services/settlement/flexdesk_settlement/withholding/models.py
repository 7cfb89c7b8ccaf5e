from datetime import datetime
from typing import Annotated, Literal, Self
from uuid import UUID, uuid4

from pydantic import Field, model_validator

from flexdesk_shared.fields import Id, Pounds, Reason, Text
from flexdesk_shared.gbtime import Month

Withheld = Literal["statement", "line", "invoice"]
Place = Annotated[int, Field(ge=1, lt=2**31)]


class NewWithholding(Reason):
    line: Place | None = None
    """Its place on the statement, from 1. Left out, the whole statement is withheld."""
    revision: Place | None = None
    """With `line`: the one that was read, since lines may move."""

    @model_validator(mode="after")
    def _a_line_has_its_revision(self) -> Self:
        if self.line and not self.revision:
            raise ValueError("with a line, give the revision on which you read it")
        return self


class Withholding(Reason):
    id: UUID = Field(default_factory=uuid4)
    kind: Withheld
    participant: Id
    month: Month
    unit: Id | None = None
    service: str | None = None
    invoice: int | None = None
    amount: Pounds
    """What it was worth when it was withheld."""
    made_at: datetime
    made_by: str
    released_at: datetime | None = None
    released_by: str | None = None
    released_because: Text | None = None
