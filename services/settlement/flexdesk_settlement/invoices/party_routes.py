"""Who invoices are between, and which of them makes them."""

from flexdesk_settlement.invoices import store
from flexdesk_settlement.invoices.models import (
    Agreement,
    BillingMethod,
    Operator,
)
from flexdesk_settlement.invoices.routes import OwnerOrAccounts
from flexdesk_settlement.statements import store as statements
from flexdesk_shared.bus import copies
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.web.access import Admin, OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("invoices")


@router.get("/operator")
async def read_operator(caller: OwnerOrAccounts, tx: Transaction) -> Operator:
    if found := await store.operator(tx):
        return found
    raise NotFound("record of the operator's details at", "/settlement/v1/operator")


@router.put("/operator")
async def set_operator(details: Operator, caller: Admin, tx: Transaction) -> Operator:
    """The operator as new invoices name it. None is made until this is set."""
    await store.lock_numbers(tx)
    tx.note_change(await store.operator(tx), details)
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
    await statements.lock_participant(tx, participant)
    tx.note_change(await read_billing_method(participant, caller, tx), chosen)
    await store.save_method(tx, participant, chosen)
    await statements.retry_invoicing(tx, participant)
    return chosen


@router.get("/participants/{participant}/self-billing-agreement")
async def read_self_billing_agreement(
    participant: Id, caller: OwnerOrAccounts, tx: Transaction
) -> Agreement:
    if found := await store.agreement(tx, caller.acting_for(participant)):
        return found
    raise NotFound("self-billing agreement on record for", participant)


@router.put("/participants/{participant}/self-billing-agreement")
async def record_self_billing_agreement(
    participant: Id, agreed: Agreement, caller: SettlementTeam, tx: Transaction
) -> Agreement:
    """Without one, self-billing goes on, and the queue and each batch warn of it."""
    await read_billing_method(participant, caller, tx)
    tx.note_change(await store.agreement(tx, participant), agreed)
    await store.save_agreement(tx, participant, agreed)
    return agreed
