from typing import Annotated

from fastapi import Query, Response

from flexdesk_settlement.documents.answers import IN_ANY_FORMAT, Format, answer
from flexdesk_settlement.invoices import downloads, store
from flexdesk_settlement.invoices.models import (
    Invoice,
    InvoiceSummary,
)
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import allow
from flexdesk_shared.web.params import Number, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("invoices")

OwnerOrAccounts = Annotated[Caller, allow("participant", "settlement", "admin")]
"""An invoice holds bank details, which the control room has no need of."""
Accounts = Annotated[Caller, allow("settlement", "admin")]


@router.get("/invoices")
async def list_invoices(
    caller: OwnerOrAccounts,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
    standing: store.PaymentStatus | None = None,
    batch: Annotated[int | None, Query(ge=1, lt=2**63)] = None,
) -> Page[InvoiceSummary]:
    """Invoices and credit notes, with what is outstanding on each."""
    participant = caller.narrowed(participant)
    return await store.page(tx, paging, standing, participant=participant, month=month, batch=batch)


@router.get("/invoices/{invoice}", response_model=Invoice, responses=IN_ANY_FORMAT)
async def read_invoice(
    invoice: Number, caller: OwnerOrAccounts, tx: Transaction, format: Format = "json"
) -> Response:
    """As it was issued. Its account shows what has been paid since."""
    found = caller.own(await store.invoice(tx, invoice), "invoice", invoice)
    name = f"{found.kind.replace('_', '-')}-{found.reference}"
    return await answer(found, format, name, downloads.invoice_csv, downloads.invoice_document)
