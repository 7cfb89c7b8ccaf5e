from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_settlement.review.models import DisputeState
from flexdesk_settlement.schema import schema
from flexdesk_settlement.statements.tables import of_a_revision
from flexdesk_shared.db.schema import FOR_GOOD, column
from flexdesk_shared.gbtime import Month


class Disputes(TypedColumns):
    """A participant's dispute of a statement's line, and its answer."""

    id: Named[UUID] = column(primary_key=True)
    participant: Named[str]
    month: Named[Month]
    revision: Named[int]
    line: Named[int]
    unit: Named[str]
    service: Named[str]
    event: Named[UUID | None]
    reason: Named[str]
    raised_at: Named[datetime]
    raised_by: Named[str]
    answer_by: Named[datetime]
    state: Named[DisputeState]
    answer: Named[str | None]
    closed_at: Named[datetime | None]
    closed_by: Named[str | None]


disputes = schema.table(
    "disputes",
    Disputes,
    of_a_revision(),
    Index("disputes_by_statement", "participant", "month"),
    kept=FOR_GOOD,
)
