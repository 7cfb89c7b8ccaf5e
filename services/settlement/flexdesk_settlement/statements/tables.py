from datetime import datetime

from sqlalchemy import ForeignKeyConstraint, Index, Named, TypedColumns, text

from flexdesk_settlement.schema import schema
from flexdesk_settlement.statements.inputs import Inputs
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.db.schema import FOR_GOOD, Json, column
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.settlement import StatementState

REVISION_KEY = ("participant", "month", "revision")


def of_a_revision() -> ForeignKeyConstraint:
    """For a table whose rows each belong to one revision of a statement."""
    return ForeignKeyConstraint(REVISION_KEY, [f"statements.{name}" for name in REVISION_KEY])


class Statements(TypedColumns):
    """Each revision of a participant's statement for a month, which never changes."""

    participant: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    revision: Named[int] = column(primary_key=True)
    body: Named[Revision]


statements = schema.table("statements", Statements, kept=FOR_GOOD)


class StatementInputs(TypedColumns):
    """All that a revision was worked out from."""

    participant: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    revision: Named[int] = column(primary_key=True)
    body: Named[Inputs]


statement_inputs = schema.table("grounds", StatementInputs, of_a_revision(), kept=FOR_GOOD)


class Reviews(TypedColumns):
    """The state of each revision, from its issue to its payment."""

    participant: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    revision: Named[int] = column(primary_key=True)
    state: Named[StatementState]
    review_until: Named[datetime]
    approved_at: Named[datetime | None]
    approved_by: Named[str | None]
    invoice_waits_for: Named[str | None]


reviews = schema.table(
    "reviews",
    Reviews,
    of_a_revision(),
    Index(
        "reviews_open",
        "state",
        "review_until",
        postgresql_where=text("state in ('issued', 'approved')"),
    ),
    kept=FOR_GOOD,
)


class PendingStatements(TypedColumns):
    """The statements that are still to be made, or to be worked out again."""

    participant: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    touched_at: Named[datetime]
    due_at: Named[datetime | None]
    waiting_for: Named[Json] = column(default="'[]'")
    waits_until: Named[datetime | None]


pending = schema.table(
    "pending",
    PendingStatements,
    Index("pending_due", "due_at", postgresql_where=text("due_at is not null")),
    Index("pending_waits", "waits_until", postgresql_where=text("waits_until is not null")),
    kept="Until all of the statement has been worked out.",
)
