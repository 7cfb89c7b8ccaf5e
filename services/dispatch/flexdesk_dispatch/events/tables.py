from datetime import datetime
from uuid import UUID

from sqlalchemy import CheckConstraint, Index, Named, TypedColumns, text

from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column, no_overlap
from flexdesk_shared.messages.dispatch import EventState


class Events(TypedColumns):
    """A call on a unit. No two that were called may overlap."""

    id: Named[UUID] = column(primary_key=True)
    unit: Named[str]
    participant: Named[str]
    zone: Named[str]
    service: Named[str]
    state: Named[EventState]
    start: Named[datetime]
    end: Named[datetime] = column(CheckConstraint('"end" > start'))
    due_at: Named[datetime | None]
    body: Named[EventRecord]


events = schema.table(
    "events",
    Events,
    Index("events_by_unit", "unit", "end"),
    Index("events_by_zone", "zone", "end"),
    Index("events_by_participant", "participant", "end"),
    Index("events_by_end", "end", "start"),
    Index("events_due", "due_at", postgresql_where=text("due_at is not null")),
    no_overlap("unit", among="state in ('instructed', 'running', 'ended')"),
    kept=FOR_GOOD,
)
