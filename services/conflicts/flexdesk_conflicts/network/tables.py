from datetime import datetime
from uuid import UUID

from sqlalchemy import Named, TypedColumns

from flexdesk_conflicts.grid.models import Part
from flexdesk_conflicts.schema import schema
from flexdesk_shared.db.schema import BigInt, Json, column, identity


class NetworkParts(TypedColumns):
    """The hierarchy, the model, its buses or its base load: the file, and what was read from it."""

    part: Named[Part] = column(primary_key=True)
    stamp: Named[UUID]
    name: Named[str]
    imported_at: Named[datetime]
    content: Named[bytes]
    parsed: Named[Json]


network_parts = schema.table("network_parts", NetworkParts, kept="Until it is replaced or removed.")


class StaleConstraints(TypedColumns):
    """A constraint whose sensitivities must be worked out again."""

    number: Named[BigInt] = identity(primary_key=True)
    id: Named[str]


stale_constraints = schema.table(
    "stale_constraints", StaleConstraints, kept="Until they have been worked out."
)
