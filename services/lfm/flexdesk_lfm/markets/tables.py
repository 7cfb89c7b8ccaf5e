from sqlalchemy import Named, TypedColumns

from flexdesk_lfm.markets.models import TradeMarket
from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column


class Markets(TypedColumns):
    """A template for trades."""

    id: Named[str] = column(primary_key=True)
    body: Named[TradeMarket]


markets = schema.table("markets", Markets, kept=FOR_GOOD)
