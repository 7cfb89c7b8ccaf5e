from uuid import UUID, uuid4

from flexdesk_lfm.tenders import rules, store
from flexdesk_lfm.tenders.models import Bid, Evaluation, NewBid, NewTender, Tender, TenderState
from flexdesk_lfm.viability import store as assessments
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.gbtime import show
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.web.access import Admin, Owner, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Handling, Transaction, new_router

router = new_router("tenders")


@router.post("/tenders", status_code=201)
async def open_tender(new: NewTender, caller: Admin, tx: Transaction) -> Tender:
    """Needs an approved assessment. A ceiling that comes from mobile diesel stays secret."""
    basis = await assessments.assessment(tx, new.assessment, lock=True)
    if await store.has_open_tender(tx, basis.id):
        raise NotAllowed("it has an open tender already", where="assessment")
    zone = (await copies.get_many(tx, Zone, [basis.zone]))[basis.zone]
    tender = rules.opened(uuid4(), new, basis, zone, tx.now)
    rules.check_within_value(new, basis, await store.awarded_w(tx, basis.id))
    await store.save(tx, tender)
    return tender


@router.get("/tenders")
async def list_tenders(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    zone: Id | None = None,
    state: TenderState | None = None,
) -> Page[Tender]:
    page = await store.page(tx, paging, zone=zone, state=state)
    if caller.scope:
        page.items = [each.for_bidders for each in page.items]
    return page


@router.get("/tenders/{tender}")
async def read_tender(tender: UUID, caller: OwnerOrStaff, tx: Transaction) -> Tender:
    found = await store.tender(tx, tender)
    return found.for_bidders if caller.scope else found


# The audit log would show a sealed bid to the operator. Bids keep their own record.
@router.put("/tenders/{tender}/bids/{unit}")
@Handling(audited=False)
async def place_bid(tender: UUID, unit: Id, new: NewBid, caller: Owner, tx: Transaction) -> Bid:
    """Replaces the unit's earlier bid."""
    found = (await store.tender(tx, tender, lock=True)).for_bidders
    bidder = caller.own(await copies.get(tx, Unit, unit), "unit", unit)
    rules.check_bidding(found, tx.now)
    if await _terminated(tx, [unit]):
        raise NotAllowed(f'the contract of "{unit}" was terminated, so it cannot bid')
    rules.check_bid(found, bidder, new)
    bid = Bid(
        **dict(new),
        tender=tender,
        unit=unit,
        participant=bidder.participant,
        placed_by=caller.name,
        placed_at=tx.now,
    )
    await store.add_bid(tx, bid)
    return bid


@router.delete("/tenders/{tender}/bids/{unit}", status_code=204)
async def withdraw_bid(tender: UUID, unit: Id, caller: Owner, tx: Transaction) -> None:
    rules.check_bidding(await store.tender(tx, tender, lock=True), tx.now)
    own = {bid.unit: bid for bid in await store.bids(tx, tender, caller.scope)}
    bid = caller.own(own.get(unit), "bid for the unit", unit)
    await store.add_bid(tx, bid.but(placed_by=caller.name, placed_at=tx.now), withdrawn=True)


@router.get("/tenders/{tender}/bids")
async def list_bids(
    tender: UUID, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[Bid]:
    """A bidder sees its own. The operator sees them all, once the closing time has come."""
    found = await store.tender(tx, tender)
    if not caller.scope and tx.now < found.closes_at:
        raise NotAllowed(f"the bids are sealed until {show(found.closes_at)}")
    return await store.bid_page(tx, paging, tender, caller.scope)


@router.post("/tenders/{tender}/awards")
async def award_tender(
    tender: UUID, evaluation: Evaluation, caller: Admin, tx: Transaction
) -> Tender:
    """Runs the auction. Each award gives its unit prices and power for its dates.

    The bid of a unit that has been terminated since is passed over.
    """
    found = await store.tender(tx, tender, lock=True)
    rules.check_open(found)
    if tx.now < found.closes_at:
        raise NotAllowed(f"bidding is open until {show(found.closes_at)}")
    bids = await store.bids(tx, tender)
    gone = await _terminated(tx, [bid.unit for bid in bids])
    price, awards = rules.auction(found, bids, evaluation.social_benefits, gone)
    for award in awards:
        await copies.publish_if_changed(tx, award)
    awarded = found.but(state="awarded", clearing_price=price)
    await store.save(tx, awarded)
    return awarded


@router.get("/tenders/{tender}/awards")
async def list_awards(
    tender: UUID, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[Award]:
    await store.tender(tx, tender)
    return await store.award_page(tx, paging, tender, caller.scope)


@router.post("/tenders/{tender}/cancellation")
async def cancel_tender(tender: UUID, why: Reason, caller: Admin, tx: Transaction) -> Tender:
    """Bidders see the reason."""
    found = await store.tender(tx, tender, lock=True)
    rules.check_open(found)
    cancelled = found.but(state="cancelled", cancelled_because=why.reason)
    await store.save(tx, cancelled)
    return cancelled


async def _terminated(tx: Tx, units: list[str]) -> set[str]:
    histories = await copies.get_many(tx, TermsHistory, units)
    return {unit for unit, history in histories.items() if history.terminated}
