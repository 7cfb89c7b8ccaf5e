from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns, text

from flexdesk_metering.readings.changes.models import ChangeState, ChangeSubject, ReadingChange
from flexdesk_metering.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column
from flexdesk_shared.gbtime import Month


class ReadingChanges(TypedColumns):
    """A change to a unit's data that the settlement team must decide, or may look at."""

    id: Named[UUID] = column(primary_key=True)
    subject: Named[ChangeSubject]
    unit: Named[str]
    participant: Named[str]
    month: Named[Month]
    state: Named[ChangeState]
    sent_at: Named[datetime]
    to_assess: Named[bool]
    body: Named[ReadingChange]


reading_changes = schema.table(
    "reading_changes",
    ReadingChanges,
    Index("reading_changes_by_unit", "unit", "state"),
    Index("reading_changes_in_order", "sent_at", "id"),
    Index("reading_changes_to_assess", "sent_at", postgresql_where=text("to_assess")),
    kept=FOR_GOOD,
)


class ChangedDays(TypedColumns):
    """A day of a change's readings, packed, without it and with it. Other minutes are empty."""

    change: Named[UUID] = column(ForeignKey("reading_changes.id"), primary_key=True)
    day: Named[int] = column(primary_key=True)
    before: Named[bytes]
    after: Named[bytes]


changed_days = schema.table(
    "changed_days", ChangedDays, kept="For good, unless the change needed nobody's decision."
)
