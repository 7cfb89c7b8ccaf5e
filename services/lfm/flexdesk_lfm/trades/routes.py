from collections import defaultdict
from uuid import UUID

from fastapi import Request

from flexdesk_lfm.markets import store as markets
from flexdesk_lfm.trades import actions, files, rules, store
from flexdesk_lfm.trades.actions import Draft
from flexdesk_lfm.trades.models import (
    Loaded,
    NewStandingNeed,
    NewTrades,
    StandingNeed,
    Trade,
    TradeInFull,
    TradeState,
)
from flexdesk_shared import limits
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id, Name
from flexdesk_shared.messages.register import Zone
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import Operator, OwnerOrStaff
from flexdesk_shared.web.params import FILE_BODY, During, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router
from flexdesk_shared.web.table_options import TableOptions

router = new_router("trades")


@router.post("/markets/{market}/trades", status_code=201)
@Handling(body_bytes=limits.BATCH_BYTES)
async def add_trades(market: Id, new: NewTrades, caller: Operator, tx: Transaction) -> Loaded:
    """Adds all of them or none. Each then opens, closes and clears by the market's timetable."""
    drafts = [
        Draft(
            f"trades[{at}]",
            each.name,
            each.zone,
            [(f"trades[{at}].needs[{index}]", need) for index, need in enumerate(each.needs)],
        )
        for at, each in enumerate(new.trades)
    ]
    return await actions.load(tx, await markets.market(tx, market), drafts)


@router.post("/markets/{market}/needs", openapi_extra=FILE_BODY)
@Handling(body_bytes=limits.FILE_BYTES)
async def load_needs(
    market: Id,
    caller: Operator,
    request: Request,
    conventions: TableOptions,
    name: Name = "the file",
    preview: bool = False,
) -> Loaded:
    """Adds the trades of a CSV or xlsx file, or none. A refusal names each faulty row.

    Its columns are trade, zone, start, end, need_kw, and optionally availability_ceiling and
    utilisation_ceiling. NGED's published layout is read too.
    """
    by_trade = defaultdict(list)
    for each in await run_file_reader(files.read_needs, await request.body(), name, conventions):
        by_trade[each.trade, each.zone].append((each.place, each.need))
    drafts = [Draft(needs[0][0], *key, needs) for key, needs in by_trade.items()]
    tx = await begin(request)
    return await actions.load(tx, await markets.market(tx, market), drafts, preview=preview)


@router.get("/trades")
async def list_trades(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    during: During,
    market: Id | None = None,
    zone: Id | None = None,
    state: TradeState | None = None,
    only_open: bool = False,
) -> Page[Trade]:
    """In the order in which their gates close. `start` and `end` filter by delivery."""
    page = await store.page(
        tx, paging, during, only_open=only_open, market=market, zone=zone, state=state
    )
    if caller.scope:
        page.items = [each.for_bidders for each in page.items]
    return page


@router.get("/trades/{trade}")
async def read_trade(trade: UUID, caller: OwnerOrStaff, tx: Transaction) -> TradeInFull:
    found = await store.trade(tx, trade)
    return found.for_bidders if caller.scope else found


@router.put("/markets/{market}/standing-needs/{zone}")
async def set_standing_need(
    market: Id, zone: Id, given: NewStandingNeed, caller: Operator, tx: Transaction
) -> StandingNeed:
    """Makes the market recur in a zone. Trades that have opened are not changed."""
    found = await markets.market(tx, market)
    if await copies.get(tx, Zone, zone) is None:
        raise NotFound("zone", zone)
    need = rules.standing(found, zone, given, tx.now)
    await store.save_standing(tx, need)
    return need


@router.get("/markets/{market}/standing-needs")
async def list_standing_needs(
    market: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[StandingNeed]:
    await markets.market(tx, market)
    return await store.standing_page(tx, paging, market)


@router.delete("/markets/{market}/standing-needs/{zone}", status_code=204)
async def remove_standing_need(market: Id, zone: Id, caller: Operator, tx: Transaction) -> None:
    """No more trades open for it. Those that have opened run their course."""
    if not await store.remove_standing(tx, market, zone):
        raise NotFound("standing need for the zone", zone)
