from datetime import datetime
from uuid import UUID

from sqlalchemy import (
    CheckConstraint,
    ForeignKey,
    Index,
    Named,
    TypedColumns,
    UniqueConstraint,
    text,
)

from flexdesk_dispatch.notifications.models import DeliveryState, NewsType
from flexdesk_dispatch.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, Expiry, Json, column, identity


class Feeds(TypedColumns):
    """The last number that each participant's feed has given out."""

    participant: Named[str] = column(primary_key=True)
    last_number: Named[BigInt]


feeds = schema.table("feeds", Feeds, kept=FOR_GOOD)


class Notifications(TypedColumns):
    """What participants have been told, by webhook or in their feeds."""

    id: Named[UUID] = column(primary_key=True)
    participant: Named[str]
    number: Named[BigInt]
    type: Named[NewsType]
    timestamp: Named[datetime]
    test: Named[bool]
    data: Named[Json]
    subject: Named[UUID | None]
    stale_at: Named[datetime | None]


notifications = schema.table(
    "notifications",
    Notifications,
    UniqueConstraint("participant", "number"),
    Index("notifications_by_subject", "subject", postgresql_where=text("stale_at is not null")),
    Index("notifications_age", "timestamp", postgresql_using="brin"),
    kept=Expiry(
        "timestamp",
        only="not exists (select from deliveries where notification = notifications.id)",
        unless="a delivery of it remains",
    ),
)


class Webhooks(TypedColumns):
    """A participant's endpoint, and what it wants."""

    id: Named[UUID] = column(primary_key=True)
    participant: Named[str]
    url: Named[str]
    types: Named[Json | None]
    units: Named[Json | None]
    secret: Named[str]
    created_at: Named[datetime]
    removed_at: Named[datetime | None]
    concurrency: Named[int] = column(CheckConstraint("concurrency >= 1"), default="1")


webhooks = schema.table(
    "webhooks",
    Webhooks,
    Index("webhooks_by_participant", "participant", postgresql_where=text("removed_at is null")),
    kept=Expiry(
        "removed_at",
        only="not exists (select from deliveries where webhook = webhooks.id)",
        unless="a delivery to it remains",
    ),
)


class Deliveries(TypedColumns):
    """The queue of notifications for each endpoint, and the log of attempts."""

    id: Named[BigInt] = identity(primary_key=True)
    webhook: Named[UUID] = column(ForeignKey("webhooks.id"))
    notification: Named[UUID] = column(ForeignKey("notifications.id"))
    urgent: Named[bool]
    state: Named[DeliveryState] = column(default="'pending'")
    queued_at: Named[datetime]
    next_at: Named[datetime]
    leased_until: Named[datetime | None]
    attempt_count: Named[int] = column(default="0")
    attempts: Named[Json] = column(default="'[]'")
    unit: Named[str | None]


deliveries = schema.table(
    "deliveries",
    Deliveries,
    Index(
        "deliveries_waiting",
        "webhook",
        text("urgent desc"),
        "id",
        postgresql_where=text("state = 'pending'"),
    ),
    Index("deliveries_leased", "leased_until", postgresql_where=text("leased_until is not null")),
    Index("deliveries_by_webhook", "webhook", "id"),
    Index("deliveries_by_notification", "notification"),
    Index("deliveries_age", "queued_at", postgresql_using="brin"),
    kept=Expiry("queued_at", only="state <> 'pending'", unless="it is still waiting"),
)
