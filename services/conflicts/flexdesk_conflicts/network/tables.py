from datetime import date, datetime
from uuid import UUID

from sqlalchemy import CheckConstraint, Computed, ForeignKey, Index, Named, Sequence, TypedColumns, text

from flexdesk_conflicts.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, WHILE_IT_EXISTS, BigInt, Expiry, Json, column, identity
from flexdesk_conflicts.grid.models import Part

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

stale_constraints = schema.table("stale_constraints", StaleConstraints, kept="Until they have been worked out.")
