from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal
from uuid import UUID

from pydantic import AfterValidator, Field

from flexdesk_settlement.payments.facts import FIRST_RULES
from flexdesk_settlement.payments.models import Line, Totals
from flexdesk_shared.fields import Id, Instant, Model, Pounds
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.settlement import StatementState


def _not_nothing(amount: Decimal) -> Decimal:
    if not amount:
        raise ValueError("must not be 0")
    return amount


Amount = Annotated[
    Pounds, Field(gt=-(10**12), lt=10**12, decimal_places=2), AfterValidator(_not_nothing)
]


class OfRevision(Model):
    revision: Annotated[int, Field(ge=1, lt=2**31)]
    """The one that was read. It is refused if a later one has come."""


class Heading(Totals):
    participant: Id
    participant_name: str
    month: Month
    revision: int
    issued_at: datetime
    rules_version: int = FIRST_RULES
    """The version of the payment rules that made it. It changes only by a restatement."""
    vat_registered: bool = True
    """False where the participant was not registered for VAT, and so is paid none."""


class Change(Model):
    """How a line differs from the revision before."""

    unit: Id
    service: str
    was: Pounds
    now: Pounds
    details: list[str]


class LeftOut(Model):
    """A line that a later revision may add."""

    unit: Id
    service: str | None = None
    code: Literal["blocked", "withheld"]
    """`blocked`: it cannot be worked out yet. `withheld`: the operator has chosen not to pay it."""
    reason: str


class Restated(Model):
    by: str
    reason: str


class Revision(Heading):
    """What was stated, which never changes."""

    lines: list[Line]
    """A line's number is its place here, from 1."""
    changes: list[Change] = []
    left_out: list[LeftOut] = []
    restated: Restated | None = None
    """Set where the settlement team had the month worked out again under newer rules."""


class Review(Model):
    """Where a revision stands."""

    participant: Id
    month: Month
    revision: int
    state: StatementState
    review_until: Instant
    """When silence approves it, unless a dispute is open."""
    approved_at: Instant | None = None
    approved_by: str | None = None
    """Null if silence approved it."""
    invoice_waits_for: str | None = None


class StatementSummary(Review, Heading):
    pass


class ReportLinks(Model):
    """The reports of an event, at the revision on which the statement rests."""

    line: int
    event: UUID
    performance: str
    earnings: str


class Statement(Review, Revision):
    """One revision, and where it stands."""

    reports: list[ReportLinks] = []
    invoices: list[int] = []
    """The numbers of the month's invoices and credit notes, up to this revision."""
    revision_pending: bool = False
    """New data is about to be worked in, or a lower figure waits for staff. If that makes a
    revision, this one is not invoiced or batched."""


class Draft(Totals):
    """The month so far. It leaves out any line that is blocked."""

    participant: Id
    month: Month
    lines: list[Line]
    waiting_for: list[str]


class Pending(Model):
    """A statement, or a revision of one, that is still to be made."""

    participant: Id
    month: Month
    touched_at: datetime
    due_at: datetime | None
    """Null while it waits."""
    waiting_for: list[str]
    waits_until: datetime | None = None
    """When it is next worked out, even if what it waits for has not come."""

    @property
    def is_scheduled(self) -> bool:
        return bool(self.due_at or self.waits_until)
