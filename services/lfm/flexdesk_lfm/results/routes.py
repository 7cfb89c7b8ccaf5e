import io
import zipfile
from uuid import UUID

from fastapi import Response

from flexdesk_lfm.auction.rows import files_of, flags_for
from flexdesk_lfm.offers import store as offers
from flexdesk_lfm.results import actions, store
from flexdesk_lfm.results.models import Rejection
from flexdesk_lfm.trades import store as trades
from flexdesk_lfm.trades.models import Trade, TradeInFull
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.messages.trades import TradeResult
from flexdesk_shared.web.access import Operator, OwnerOrStaff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("trades")

BOOK_README = """\
To clear this trade again from these files, with no server:

    flexdesk trade clear needs.csv offers.csv {flags}

Your own result gives the names that your offers have here. An offer that was rejected, was not
eligible or had no capacity left is not in the book. One that had only some left is cut to that.
"""


@router.get("/trade-results")
async def list_trade_results(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    during: During,
    trade: UUID | None = None,
    participant: Id | None = None,
    unit: Id | None = None,
) -> Page[TradeResult]:
    """What each unit won, and why its other offers lost. A bidder sees its own, once announced."""
    whose = {"participant": caller.narrowed(participant), "unit": unit, "trade": trade}
    return await store.page(tx, paging, during, announced=bool(caller.scope) or None, **whose)


@router.get("/trades/{trade}/book", response_class=Response)
async def download_book(trade: UUID, caller: OwnerOrStaff, tx: Transaction) -> Response:
    """A zip of the anonymous book, from which `flexdesk trade clear` gives the same result."""
    found, book = await trades.trade(tx, trade), await store.book(tx, trade)
    if book is None or (caller.scope and found.state != "announced"):
        raise NotAllowed("a trade has a book once its results are announced")
    readme = BOOK_README.format(flags=flags_for(book.terms)).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (files_of(found.name, book) | {"README.txt": readme}).items():
            archive.writestr(name, data)
    disposition = {"Content-Disposition": f'attachment; filename="book-{trade}.zip"'}
    return Response(packed.getvalue(), media_type="application/zip", headers=disposition)


@router.post("/trades/{trade}/rejections")
async def reject_offer(trade: UUID, given: Rejection, caller: Operator, tx: Transaction) -> Trade:
    """Rejects an offer in a trade whose results are held, and clears the trade again."""
    await store.lock_clearing(tx)
    found = await _held(tx, trade)
    own = {each.unit: each for each in (await offers.standing_in(tx, [trade]))[trade]}
    if given.unit not in own:
        raise NotFound("offer from the unit", given.unit, where="unit")
    places = range(len(own[given.unit].offers))
    if given.offer is not None and given.offer not in places:
        raise NotFound("offer", given.offer, where="offer")
    rejected = dict.fromkeys(places if given.offer is None else [given.offer], given.reason)
    await offers.amend(tx, own[given.unit].but(rejected=own[given.unit].rejected | rejected))
    await store.forget(tx, trade)
    return trades.brief((await actions.clear(tx, [found]))[0])


@router.post("/trades/{trade}/confirmation")
async def confirm_results(trade: UUID, caller: Operator, tx: Transaction) -> Trade:
    """Held results are then announced at their time, or at once if that has come."""
    found = await _held(tx, trade)
    if found.summary is None:
        raise NotAllowed("it has no results to confirm")
    confirmed = trades.brief(found).but(state="cleared", confirmed_by=caller.name)
    if tx.now >= confirmed.results_at:
        return (await actions.announce(tx, [confirmed]))[0]
    await trades.save(tx, confirmed)
    return confirmed


@router.post("/trades/{trade}/cancellation")
async def cancel_trade(trade: UUID, why: Reason, caller: Operator, tx: Transaction) -> Trade:
    """Its bidders are told the reason. Results that have been announced stand."""
    found = await trades.trade(tx, trade, lock="update")
    if found.state in ("announced", "cancelled"):
        raise NotAllowed(f"the trade has been {found.state}")
    return await actions.cancel(tx, trades.brief(found), why.reason)


async def _held(tx: Tx, trade: UUID) -> TradeInFull:
    found = await trades.trade(tx, trade, lock="update")
    if found.state != "held":
        raise NotAllowed("the trade's results are not waiting to be confirmed")
    return found
