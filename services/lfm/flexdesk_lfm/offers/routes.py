"""The audit log would show a sealed offer to the operator, so offers keep their own record."""

from uuid import UUID

from fastapi import Request

from flexdesk_lfm.offers import actions, store
from flexdesk_lfm.offers.actions import Draft, FileRow
from flexdesk_lfm.offers.models import FleetOffers, Offers, PlacedOffers, Placement
from flexdesk_lfm.trades import store as trades
from flexdesk_shared import limits
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import BadInput, NotAllowed, TooLarge
from flexdesk_shared.fields import Id, Name
from flexdesk_shared.gbtime import show
from flexdesk_shared.tables.records import read_rows
from flexdesk_shared.threads import run_file_reader
from flexdesk_shared.web.access import Owner, OwnerOrStaff
from flexdesk_shared.web.params import FILE_BODY, Paged
from flexdesk_shared.web.route import Handling, Transaction, begin, new_router
from flexdesk_shared.web.table_options import TableOptions

router = new_router("offers")


@router.put("/trades/{trade}/offers/{unit}")
@Handling(audited=False)
async def place_offers(
    trade: UUID, unit: Id, given: Offers, caller: Owner, tx: Transaction
) -> PlacedOffers:
    """Replaces all of the unit's offers in the trade, which then count as the latest to come."""
    offers = [(f"offers[{index}]", offer) for index, offer in enumerate(given.offers)]
    return (await actions.place(tx, [Draft(None, trade, unit, offers)], caller)).units[0]


@router.delete("/trades/{trade}/offers/{unit}", status_code=204)
@Handling(audited=False)
async def withdraw_offers(trade: UUID, unit: Id, caller: Owner, tx: Transaction) -> None:
    await actions.place(tx, [Draft(None, trade, unit, [])], caller)


@router.post("/offers")
@Handling(audited=False, body_bytes=limits.BATCH_BYTES)
async def place_fleet_offers(given: FleetOffers, caller: Owner, tx: Transaction) -> Placement:
    """For many units and trades: all of them, or none. Each replaces that unit's in that trade."""
    drafts = [
        Draft(
            f"units[{at}]",
            each.trade,
            each.unit,
            [(f"units[{at}].offers[{index}]", offer) for index, offer in enumerate(each.offers)],
        )
        for at, each in enumerate(given.units)
    ]
    return await actions.place(tx, drafts, caller)


@router.post("/offers/files", openapi_extra=FILE_BODY)
@Handling(audited=False, body_bytes=limits.FILE_BYTES)
async def upload_offers(
    caller: Owner,
    request: Request,
    conventions: TableOptions,
    name: Name = "the file",
    preview: bool = False,
) -> Placement:
    """As `POST /offers`, from a CSV or xlsx file. A refusal names each faulty row.

    Its columns are trade (the name), unit, start, end, kw, and optionally min_kw,
    availability_price, utilisation_price and block.
    """
    rows = await run_file_reader(read_rows, await request.body(), name, FileRow, conventions)
    if not rows:
        raise BadInput("it has no rows under its header", where=name)
    if len(rows) > limits.TRADE_ROWS:
        raise TooLarge(f"send at most {limits.TRADE_ROWS:,} rows at a time", where=name)
    tx = await begin(request)
    drafts = await actions.drafts_in(tx, rows, caller)
    return await actions.place(tx, drafts, caller, preview=preview)


@router.get("/trades/{trade}/offers")
async def list_offers(
    trade: UUID, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[PlacedOffers]:
    """A bidder sees its own. The operator sees them all, once the gate has closed."""
    found = await trades.trade(tx, trade)
    if not caller.scope and tx.now < found.closes_at:
        raise NotAllowed(f"the offers are sealed until {show(found.closes_at)}")
    page = await store.page(tx, paging, trade, caller.scope)
    if caller.scope and found.state != "announced":
        page.items = [each.but(rejected={}) for each in page.items]
    return page
