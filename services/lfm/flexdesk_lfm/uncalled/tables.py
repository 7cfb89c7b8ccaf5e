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


class PurchaseDeliveries(TypedColumns):
    """What was delivered of a purchase, by its latest measurement."""

    purchase: Named[UUID] = column(ForeignKey("purchases.id"), primary_key=True)
    delivered_mwh: Named[Decimal | None]
    charge: Named[Decimal | None]


deliveries = schema.table("purchase_deliveries", PurchaseDeliveries, kept=FOR_GOOD)
