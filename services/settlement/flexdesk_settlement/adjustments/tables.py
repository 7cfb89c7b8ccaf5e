from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_settlement.schema import Money, schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, identity
from flexdesk_shared.gbtime import Month


class Adjustments(TypedColumns):
    """Sums that the settlement team has added to a unit's month by hand."""

    id: Named[BigInt] = identity(primary_key=True)
    participant: Named[str]
    month: Named[Month]
    unit: Named[str]
    amount: Named[Money]
    reason: Named[str]
    made_at: Named[datetime]
    made_by: Named[str]
    sign_off: Named[UUID | None]
    confirmed_by: Named[str | None]


adjustments = schema.table(
    "adjustments",
    Adjustments,
    Index("adjustments_by_statement", "participant", "month"),
    kept=FOR_GOOD,
)
