import sqlalchemy as sa

from flexdesk_lfm.markets.models import TradeMarket
from flexdesk_lfm.markets.tables import markets
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound


async def add(tx: Tx, new: TradeMarket) -> bool:
    """Stores a market. False if its ID is taken."""
    return await tx.add(markets, new)


async def save(tx: Tx, changed: TradeMarket) -> None:
    await tx.save(markets, changed)


async def market(tx: Tx, name: str, *, lock: bool = False) -> TradeMarket:
    query = sa.select(markets.c.body).where(markets.c.id == name)
    if found := await tx.first(
        TradeMarket, query.with_for_update(key_share=True) if lock else query
    ):
        return found
    raise NotFound("market", name)


async def page(tx: Tx, paging: Paging) -> Page[TradeMarket]:
    return await read_page(tx, TradeMarket, paging, sa.select(markets))
