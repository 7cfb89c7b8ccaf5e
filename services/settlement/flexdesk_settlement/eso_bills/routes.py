from typing import Annotated

from fastapi import Response

from flexdesk_settlement.documents.answers import IN_ANY_FORMAT, Format, answer
from flexdesk_settlement.eso_bills import downloads, store
from flexdesk_settlement.eso_bills.models import EsoBill, EsoBillHeading
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import allow
from flexdesk_shared.web.params import Number, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("ESO's bills")

EsoOrAccounts = Annotated[Caller, allow("eso", "settlement", "admin")]


@router.get("/eso-bills")
async def list_eso_bills(
    caller: EsoOrAccounts, tx: Transaction, paging: Paged, month: Month | None = None
) -> Page[EsoBillHeading]:
    """What the ESO has been billed for the curtailment that it bought, as it was delivered."""
    return await store.page(tx, paging, month)


@router.get("/eso-bills/{number}", response_model=EsoBill, responses=IN_ANY_FORMAT)
async def read_eso_bill(
    number: Number, caller: EsoOrAccounts, tx: Transaction, format: Format = "json"
) -> Response:
    if (bill := await store.bill(tx, number)) is None:
        raise NotFound("bill", number)
    name = f"bill-{bill.reference}"
    return await answer(bill, format, name, downloads.bill_csv, downloads.bill_document)
