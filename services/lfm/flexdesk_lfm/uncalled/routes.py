from typing import Annotated
from uuid import uuid4

from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.periods import store as clearings
from flexdesk_lfm.uncalled import actions, rules, store
from flexdesk_lfm.uncalled.models import MeasuredPurchase, NewPurchase, Purchase, UncalledOffer
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.market import Buyer
from flexdesk_shared.web.access import allow
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("uncalled offers")
EsoOrControlRoom = Annotated[Caller, allow("eso", "control_room")]
BuyerSellerOrStaff = Annotated[
    Caller, allow("participant", "control_room", "settlement", "eso", "admin")
]


@router.get("/constraints/{constraint}/uncalled-offers")
async def list_uncalled_offers(
    constraint: Id, caller: EsoOrControlRoom, tx: Transaction
) -> list[UncalledOffer]:
    """What the running period's clearing left, cheapest first."""
    await constraints.market(tx, constraint)
    offers = [
        offer
        for each in await clearings.running(tx, constraint)
        for offer in rules.uncalled(each, await store.bought_w(tx, each.id), tx.now)
        if constraint in offer.sensitivities
    ]
    return sorted(offers, key=lambda offer: (offer.price, offer.unit))


@router.post("/purchases", status_code=201)
async def buy_offer(new: NewPurchase, caller: EsoOrControlRoom, tx: Transaction) -> Purchase:
    """At the offer's price, from the next whole minute to the end of the period."""
    await tx.lock("purchases", new.clearing)
    clearing = await clearings.clearing(tx, new.clearing)
    buyer: Buyer = "eso" if caller.role == "eso" else "control_room"
    bought_w = await store.bought_w(tx, clearing.id)
    purchase, position = rules.buy(uuid4(), new, buyer, clearing, bought_w, tx.now)
    await store.add(tx, purchase)
    entries = {entry.name: entry for book in clearing.inputs.books for entry in book.entries}
    await clearings.add_positions(tx, [position], entries)
    return purchase


@router.get("/purchases")
async def list_purchases(
    caller: BuyerSellerOrStaff, tx: Transaction, paging: Paged, during: During
) -> Page[MeasuredPurchase]:
    """The ESO sees what it bought, and a participant what it sold, with what was delivered."""
    buyer = "eso" if caller.role == "eso" else None
    page = await store.page(tx, paging, during, buyer=buyer, participant=caller.scope)
    return Page(items=await actions.with_deliveries(tx, page.items), next_cursor=page.next_cursor)
