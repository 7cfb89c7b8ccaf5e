from datetime import datetime
from decimal import Decimal
from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column
from flexdesk_shared.messages.market import Buyer


class Purchases(TypedColumns):
    """An offer that the market did not call, bought by the control room or the ESO."""

    id: Named[UUID] = column(primary_key=True)
    clearing: Named[UUID] = column(ForeignKey("clearings.id"))
    unit: Named[str]
    participant: Named[str]
    buyer: Named[Buyer]
    start: Named[datetime]
    end: Named[datetime]
    power_w: Named[BigInt]
    price: Named[Decimal]
    cost: Named[Decimal]


purchases = schema.table(
    "purchases", Purchases, Index("purchases_by_clearing", "clearing"), kept=FOR_GOOD
)
