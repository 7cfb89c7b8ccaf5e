from datetime import datetime

from sqlalchemy import Index, Named, TypedColumns, text

from flexdesk_metering.schema import schema
from flexdesk_shared.db.schema import (
    FOR_GOOD,
    BigInt,
    column,
    identity,
)


class Meters(TypedColumns):
    """Each unit's meter, and the number by which its readings are stored."""

    number: Named[int] = identity(primary_key=True)
    unit: Named[str] = column(unique=True)
    participant: Named[str]
    reading_minutes: Named[int]
    changes: Named[int] = column(default="0")


meters = schema.table(
    "meters",
    Meters,
    Index("meters_changed", "changes", postgresql_where=text("changes > 0")),
    kept=FOR_GOOD,
)


class Readings(TypedColumns):
    """A live reading. Days and minutes count from 1970 in UTC. It outranks its packed day."""

    power_w: Named[BigInt]
    day: Named[int] = column(primary_key=True)
    meter: Named[int] = column(primary_key=True)
    minute: Named[int] = column(primary_key=True)


readings = schema.table(
    "readings", Readings, kept="Until its day is packed, two hours after it ends."
)


class PackedDays(TypedColumns):
    """One meter's readings for a finished or uploaded day."""

    day: Named[int] = column(primary_key=True)
    meter: Named[int] = column(primary_key=True)
    packed: Named[bytes]


packed_days = schema.table("packed_days", PackedDays, kept=FOR_GOOD)


class Corrections(TypedColumns):
    """Readings that were changed: their old values, who changed them, and why."""

    id: Named[BigInt] = identity(primary_key=True)
    unit: Named[str]
    participant: Named[str]
    made_at: Named[datetime]
    made_by: Named[str]
    reason: Named[str]
    minutes: Named[list[int]]
    old_w: Named[list[BigInt]]
    new_w: Named[list[BigInt]]


corrections = schema.table(
    "corrections", Corrections, Index("corrections_by_unit", "unit", "id"), kept=FOR_GOOD
)
