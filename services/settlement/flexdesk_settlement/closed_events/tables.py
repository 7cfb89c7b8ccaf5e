from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_settlement.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column


class ClosedEvents(TypedColumns):
    """Each version of an event that metering has closed, with its readings and its baseline."""

    id: Named[UUID] = column(primary_key=True)
    version: Named[int] = column(primary_key=True)
    participant: Named[str]
    unit: Named[str]
    start: Named[datetime]
    end: Named[datetime]
    event: Named[str]
    """JSON that is only ever read whole."""
    readings_w: Named[bytes]
    """This and the next are each a packed `Column`."""
    baseline_w: Named[bytes | None]
    held_because: Named[str | None]


closed_events = schema.table(
    "closed_events",
    ClosedEvents,
    Index("closed_events_by_participant", "participant", "end"),
    kept=FOR_GOOD,
)
