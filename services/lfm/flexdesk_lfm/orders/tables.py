from datetime import datetime
from decimal import Decimal

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column, identity


class Orders(TypedColumns):
    """A resource's bid and offer. Where windows overlap, the latest holds."""

    id: Named[BigInt] = identity(primary_key=True)
    unit: Named[str] = column(ForeignKey("resources.unit"))
    participant: Named[str]
    placed_at: Named[datetime]
    repriced: Named[bool]
    start: Named[datetime]
    end: Named[datetime]
    offer_price: Named[Decimal | None]
    offer_w: Named[BigInt | None]
    bid_price: Named[Decimal | None]
    bid_w: Named[BigInt | None]
    opportunity_cost: Named[Decimal | None]


orders = schema.table("orders", Orders, Index("orders_by_unit", "unit", "end"), kept=FOR_GOOD)
