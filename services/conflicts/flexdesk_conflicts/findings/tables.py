from datetime import date, datetime
from uuid import UUID

from sqlalchemy import (
    Computed,
    Index,
    Named,
    TypedColumns,
    text,
)

from flexdesk_conflicts.detection.models import Kind
from flexdesk_conflicts.findings.models import FindingRecord, FindingState
from flexdesk_conflicts.schema import schema
from flexdesk_shared.db.schema import (
    FOR_GOOD,
    column,
)


class Findings(TypedColumns):
    """A conflict, a synergy or a caution, with its evidence and what was decided."""

    id: Named[UUID] = column(primary_key=True)
    day: Named[date]
    start: Named[datetime]
    end: Named[datetime]
    body: Named[FindingRecord]
    kind: Named[Kind | None] = column(Computed("body ->> 'kind'", persisted=True))
    type: Named[int | None] = column(Computed("(body ->> 'type')::integer", persisted=True))
    state: Named[FindingState | None] = column(Computed("body ->> 'state'", persisted=True))
    alert: Named[bool | None] = column(Computed("(body ->> 'alert')::boolean", persisted=True))
    chase_at: Named[datetime | None]


findings = schema.table(
    "findings",
    Findings,
    Index("findings_by_day", "day"),
    Index("findings_by_time", "end"),
    Index("findings_to_chase", "chase_at", postgresql_where=text("chase_at is not null")),
    kept=FOR_GOOD,
)
