"""The tables that every service has, each in its own schema."""

from datetime import datetime

from sqlalchemy import CheckConstraint, Computed, Index, Named, TypedColumns, text

from flexdesk_shared.db.schema import FOR_GOOD, BigInt, Json, Schema, SmallInt, column, identity

schema = Schema()


class Platform(TypedColumns):
    """One row: whether this is a sandbox, and if so its clock."""

    single: Named[bool] = column(CheckConstraint("single"), primary_key=True, default="true")
    sandbox: Named[bool]
    clock: Named[datetime | None] = column(CheckConstraint("sandbox or clock is null"))
    running_since: Named[datetime | None]


platform = schema.table("platform", Platform, kept=FOR_GOOD)


class Outbox(TypedColumns):
    """Messages that were committed with their changes, for the relay to send."""

    id: Named[BigInt] = identity(primary_key=True)
    topic: Named[str]
    key: Named[str]
    value: Named[bytes]
    created_at: Named[datetime] = column(default="now()")
    sent: Named[bool] = column(default="false")


outbox = schema.table(
    "outbox",
    Outbox,
    Index("outbox_unsent", "id", postgresql_where=text("not sent")),
    Index("outbox_age", "created_at", postgresql_using="brin"),
    kept="`FLEXDESK_OUTBOX_KEEP_DAYS` once it is sent, and live readings for a day.",
)


class Copies(TypedColumns):
    """The highest version of each state that the service has read from the bus, or worked out."""

    topic: Named[str] = column(primary_key=True)
    id: Named[str] = column(primary_key=True)
    version: Named[BigInt]
    key: Named[str]
    participant: Named[str | None]
    start: Named[datetime]
    end: Named[datetime]
    body: Named[Json]
    zone: Named[str | None] = column(Computed("body ->> 'zone'", persisted=True))


copies = schema.table(
    "copies",
    Copies,
    Index("copies_by_key", "topic", "key", "end"),
    Index("copies_by_participant", "topic", "participant", "end"),
    Index("copies_by_zone", "topic", "zone", "end", postgresql_where=text("zone is not null")),
    Index("copies_by_time", "topic", "end"),
    kept="For good, but for the topics that a service lists below.",
)


class DeadLetters(TypedColumns):
    """Messages that the service could not handle."""

    id: Named[BigInt] = identity(primary_key=True)
    topic: Named[str]
    key: Named[str]
    value: Named[bytes]
    error: Named[str]
    failed_at: Named[datetime]
    deferred: Named[bool] = column(default="false")


dead_letters = schema.table(
    "dead_letters",
    DeadLetters,
    Index("dead_letters_once", "topic", text("sha256(value)"), unique=True),
    kept="Until it is replayed or discarded.",
)


class IdempotencyKeys(TypedColumns):
    """The answer to each write that had an `Idempotency-Key`."""

    caller: Named[str] = column(primary_key=True)
    key: Named[str] = column(primary_key=True)
    request_digest: Named[bytes]
    status: Named[SmallInt]
    media_type: Named[str | None]
    answer: Named[bytes | None]
    created_at: Named[datetime] = column(default="now()")


idempotency_keys = schema.table(
    "idempotency_keys", IdempotencyKeys, Index("idempotency_age", "created_at"), kept="Seven days."
)


class AuditLog(TypedColumns):
    """Who changed what, and when."""

    id: Named[BigInt] = identity(primary_key=True)
    at: Named[datetime]
    actor: Named[str]
    role: Named[str]
    participant: Named[str | None]
    action: Named[str]
    method: Named[str]
    path: Named[str]
    request: Named[Json | None]
    correlation_id: Named[str]
    changes: Named[Json] = column(default="'[]'")


audit_log = schema.table("audit_log", AuditLog, kept=FOR_GOOD)


class RefusedMessages(TypedColumns):
    """Messages that the bus would not take."""

    id: Named[BigInt] = column(primary_key=True)
    topic: Named[str]
    key: Named[str]
    value: Named[bytes]
    reason: Named[str]
    whole_topic: Named[bool]
    refused_at: Named[datetime] = column(default="now()")


refused_messages = schema.table(
    "refused_messages",
    RefusedMessages,
    Index("refused_topics", "topic", "id", postgresql_where=text("whole_topic")),
    kept="Until it is sent again or discarded, and live readings for a day.",
)


class MessageLosses(TypedColumns):
    """Topics of which the bus deleted messages before the service had read them."""

    topic: Named[str] = column(primary_key=True)
    messages: Named[BigInt]
    noticed_at: Named[datetime] = column(default="now()")


message_losses = schema.table("message_losses", MessageLosses, kept="Until an admin clears it.")
