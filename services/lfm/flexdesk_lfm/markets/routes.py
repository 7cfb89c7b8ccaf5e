from flexdesk_lfm.markets import store
from flexdesk_lfm.markets.models import MarketDetails, TradeMarket
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.web.access import Admin, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("markets")


@router.post("/markets", status_code=201)
async def add_market(new: TradeMarket, caller: Admin, tx: Transaction) -> TradeMarket:
    if not await store.add(tx, new):
        raise NotAllowed(f'there is a market "{new.id}" already', where="id")
    return new


@router.get("/markets")
async def list_markets(caller: OwnerOrStaff, tx: Transaction, paging: Paged) -> Page[TradeMarket]:
    return await store.page(tx, paging)


@router.get("/markets/{market}")
async def read_market(market: Id, caller: OwnerOrStaff, tx: Transaction) -> TradeMarket:
    return await store.market(tx, market)


@router.put("/markets/{market}")
async def amend_market(
    market: Id, details: MarketDetails, caller: Admin, tx: Transaction
) -> TradeMarket:
    """Trades that exist keep their terms. The period of delivery and the variant cannot change."""
    before = await store.market(tx, market, lock=True)
    was, wanted = before.terms, details.terms
    if (was.variant, was.timetable.period) != (wanted.variant, wanted.timetable.period):
        raise NotAllowed("for another variant or period of delivery, add another market")
    after = before.but(name=details.name, terms=wanted)
    tx.note_change(before, after)
    await store.save(tx, after)
    return after
