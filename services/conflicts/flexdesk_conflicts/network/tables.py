from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_conflicts.grid.models import Part
from flexdesk_conflicts.schema import schema
from flexdesk_shared.db.schema import BigInt, Expiry, Json, column, identity


class NetworkParts(TypedColumns):
    """One of the network's files, such as its model, and what was read from it."""

    part: Named[Part] = column(primary_key=True)
    stamp: Named[UUID]
    name: Named[str]
    imported_at: Named[datetime]
    content: Named[bytes]
    parsed: Named[Json]
    read_stamp: Named[UUID | None]
    """The same as `stamp`, unless release 0.1.0 read the file."""


network_parts = schema.table("network_parts", NetworkParts, kept="Until it is replaced or removed.")


class StaleConstraints(TypedColumns):
    """A constraint whose sensitivities must be worked out again, at once or from a time."""

    number: Named[BigInt] = identity(primary_key=True)
    id: Named[str]
    due_at: Named[datetime | None]


stale_constraints = schema.table(
    "stale_constraints", StaleConstraints, kept="Until they have been worked out."
)


class Outages(TypedColumns):
    """A circuit, transformer or busbar that is out of service for a time."""

    id: Named[UUID] = column(primary_key=True)
    stamp: Named[UUID]
    element: Named[str]
    start: Named[datetime]
    end: Named[datetime]
    reason: Named[str | None]
    added_by: Named[str]


outages = schema.table("outages", Outages, Index("outages_age", "end"), kept=Expiry("end"))
