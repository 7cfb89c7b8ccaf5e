from typing import Annotated

from fastapi import Query, Response

from flexdesk_settlement.documents.answers import IN_ANY_FORMAT, Format, answer
from flexdesk_settlement.invoices import papers, store
from flexdesk_settlement.invoices.models import (
    BillingMethod,
    Invoice,
    InvoiceSummary,
    Operator,
    Submission,
)
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.statements import store as statements
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.web.access import Admin, Owner, OwnerOrStaff, SettlementTeam, allow
from flexdesk_shared.web.params import Number, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("invoices")

OwnerOrAccounts = Annotated[Caller, allow("participant", "settlement", "admin")]
"""An invoice holds bank details, which the control room has no need of."""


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
    return await answer(found, format, name, papers.invoice_csv, papers.invoice_paper)


@router.post("/statements/{participant}/{month}/invoice", status_code=201)
async def submit_invoice(
    participant: Id, month: Month, given: Submission, caller: Owner, tx: Transaction
) -> InvoiceSummary:
    """For a participant that invoices for itself, once the statement is approved."""
    await review.submit_invoice(tx, caller.acting_for(participant), month, given)
    return (await store.of_month(tx, participant, month))[-1]


@router.get("/operator")
async def read_operator(caller: OwnerOrAccounts, tx: Transaction) -> Operator:
    if found := await store.operator(tx):
        return found
    raise NotFound("record of the operator's details at", "/settlement/v1/operator")


@router.put("/operator")
async def set_operator(details: Operator, caller: Admin, tx: Transaction) -> Operator:
    """The operator as new invoices name it. None is made until this is set."""
    await store.lock_numbers(tx)
    await store.save_operator(tx, details)
    await statements.retry_invoicing(tx, None)
    return details


@router.get("/participants/{participant}/billing-method")
async def read_billing_method(
    participant: Id, caller: OwnerOrStaff, tx: Transaction
) -> BillingMethod:
    if not await copies.get(tx, Participant, caller.acting_for(participant)):
        raise NotFound("participant", participant)
    return BillingMethod(method=await store.method(tx, participant))


@router.put("/participants/{participant}/billing-method")
async def set_billing_method(
    participant: Id, chosen: BillingMethod, caller: SettlementTeam, tx: Transaction
) -> BillingMethod:
    """It is self-billing until this says otherwise."""
    await read_billing_method(participant, caller, tx)
    await statements.lock_participant(tx, participant)
    await store.save_method(tx, participant, chosen)
    await statements.retry_invoicing(tx, participant)
    return chosen
