from uuid import UUID

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_lfm.offers.models import PlacedOffers
from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column, identity


class TradeOffers(TypedColumns):
    """Each time that a unit's offers in a trade were made or withdrawn. Its latest row stands."""

    number: Named[BigInt] = identity(primary_key=True)
    trade: Named[UUID] = column(ForeignKey("trades.id"))
    unit: Named[str]
    participant: Named[str]
    body: Named[PlacedOffers]


trade_offers = schema.table(
    "trade_offers",
    TradeOffers,
    Index("trade_offers_by_trade", "trade", "unit", "number"),
    kept=FOR_GOOD,
)
