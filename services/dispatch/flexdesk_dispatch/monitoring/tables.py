from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns, text

from flexdesk_dispatch.monitoring.models import AlertKind
from flexdesk_dispatch.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, WHILE_IT_EXISTS, BigInt, Expiry, column, identity


class LastHeard(TypedColumns):
    """The minute of each unit's latest live reading."""

    unit: Named[str] = column(primary_key=True)
    minute: Named[int]


last_heard = schema.table("last_heard", LastHeard, kept=WHILE_IT_EXISTS)


class LiveReadings(TypedColumns):
    """The live readings that lie in an event, for the control room's view."""

    unit: Named[str] = column(primary_key=True)
    minute: Named[int] = column(primary_key=True)
    power_w: Named[BigInt]
    revision: Named[BigInt]


live_readings = schema.table("live_readings", LiveReadings, kept="Eight days.")


class Alerts(TypedColumns):
    """Trouble with a unit, for the control room."""

    id: Named[BigInt] = identity(primary_key=True)
    kind: Named[AlertKind]
    unit: Named[str]
    participant: Named[str]
    zone: Named[str]
    event: Named[UUID | None] = column(ForeignKey("events.id"))
    detail: Named[str]
    raised_at: Named[datetime]
    cleared_at: Named[datetime | None]
    seen_by: Named[str | None]


alerts = schema.table(
    "alerts",
    Alerts,
    Index(
        "alerts_open",
        "kind",
        "unit",
        text("coalesce(event::text, '')"),
        unique=True,
        postgresql_where=text("cleared_at is null"),
    ),
    Index("alerts_by_event", "event"),
    Index("alerts_age", "cleared_at", postgresql_where=text("cleared_at is not null")),
    kept=Expiry("cleared_at"),
)


class Watch(TypedColumns):
    """One row: the last minute in which trouble was looked for."""

    single: Named[bool] = column(primary_key=True, default="true")
    minute: Named[int]


watch = schema.table("watch", Watch, kept=FOR_GOOD)
