from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_settlement.schema import Money, schema
from flexdesk_settlement.withholding.models import Withheld
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column
from flexdesk_shared.gbtime import Month


class Withholdings(TypedColumns):
    """What the operator has withheld and why, and its release."""

    id: Named[UUID] = column(primary_key=True)
    kind: Named[Withheld]
    participant: Named[str]
    month: Named[Month]
    unit: Named[str | None]
    service: Named[str | None]
    invoice: Named[BigInt | None] = column(ForeignKey("invoices.number"))
    amount: Named[Money]
    reason: Named[str]
    made_at: Named[datetime]
    made_by: Named[str]
    released_at: Named[datetime | None]
    released_by: Named[str | None]
    released_because: Named[str | None]


withholdings = schema.table(
    "withholdings",
    Withholdings,
    Index("withholdings_by_statement", "participant", "month"),
    kept=FOR_GOOD,
)
