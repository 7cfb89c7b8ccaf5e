from datetime import datetime

from sqlalchemy import Index, Named, PrimaryKeyConstraint, TypedColumns, UniqueConstraint, text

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
    rated_w: Named[BigInt] = column(default="0")
    plausible_times: Named[int] = column(default="10")


meters = schema.table(
    "meters",
    Meters,
    Index("meters_changed", "changes", postgresql_where=text("changes > 0")),
    kept=FOR_GOOD,
)


class Senders(TypedColumns):
    """A person or a program that has sent readings, and the number by which they name it."""

    number: Named[int] = identity(primary_key=True)
    name: Named[str]
    in_team: Named[bool]


senders = schema.table("senders", Senders, UniqueConstraint("name", "in_team"), kept=FOR_GOOD)


class Readings(TypedColumns):
    """A live reading. Days and minutes count from 1970 in UTC. It outranks its packed day."""

    power_w: Named[BigInt]
    day: Named[int]
    meter: Named[int]
    minute: Named[int]
    sender: Named[int | None]
    sent_minute: Named[int | None]


readings = schema.table(
    "readings",
    Readings,
    # By minute before meter, so that a minute's readings fill a few pages, and not one each.
    PrimaryKeyConstraint("day", "minute", "meter"),
    postgresql_partition_by="list (day)",
    kept="Until its day is packed, two hours after it ends. The day's partition is then dropped.",
)


class UnpackedDays(TypedColumns):
    """A meter whose rows in a closed day's partition have yet to be packed."""

    day: Named[int] = column(primary_key=True)
    meter: Named[int] = column(primary_key=True)


unpacked_days = schema.table("unpacked_days", UnpackedDays, kept="Until they are packed.")


class Arrivals(TypedColumns):
    """Live readings that have come, which may change something that was measured."""

    id: Named[BigInt] = identity(primary_key=True)
    meters: Named[list[int]]
    start: Named[datetime]
    end: Named[datetime]
    minutes: Named[list[int] | None]


arrivals = schema.table("arrivals", Arrivals, kept="Until a job has looked, within seconds.")


class PackedDays(TypedColumns):
    """One meter's readings for a day that has closed, with who sent each and when."""

    day: Named[int] = column(primary_key=True)
    meter: Named[int] = column(primary_key=True)
    packed: Named[bytes]
    stamps: Named[bytes | None]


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
