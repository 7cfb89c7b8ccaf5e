from typing import Literal

from fastapi import Response

from flexdesk_settlement.documents.answers import also_as, as_json, download
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.invoices.models import Invoice
from flexdesk_settlement.invoices.routes import Accounts, OwnerOrAccounts
from flexdesk_settlement.ledger import actions, batching, downloads, rules, store
from flexdesk_settlement.ledger.models import (
    Account,
    BaseRate,
    Batch,
    BatchSummary,
    NewBatch,
    NewSchedule,
    Payment,
    Rate,
    Reversal,
    Schedule,
    SetOff,
)
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.fields import Day
from flexdesk_shared.web.access import OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.params import Number, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("ledger")


@router.get("/invoices/{invoice}/account")
async def read_account(
    invoice: Number, caller: OwnerOrAccounts, tx: Transaction, up_to: Day | None = None
) -> Account:
    """Its payments and set-offs, and its late interest up to a day (today, if left out)."""
    return await actions.account(tx, await _own(tx, caller, invoice), up_to)


@router.post("/invoices/{invoice}/payments", status_code=201)
async def record_payment(
    invoice: Number, payment: Payment, caller: SettlementTeam, tx: Transaction
) -> Account:
    """One that the operator made or received, as the invoice has it. It may be a part."""
    found = await _own(tx, caller, invoice)
    await actions.record_payment(tx, found, payment, caller.name)
    return await actions.account(tx, found)


@router.post("/invoices/{invoice}/entries/{entry}/reversal", status_code=201)
async def reverse_entry(
    invoice: Number, entry: Number, why: Reversal, caller: SettlementTeam, tx: Transaction
) -> Account:
    """For a payment or a set-off that was recorded wrongly, or that the bank sent back."""
    found = await _own(tx, caller, invoice)
    await actions.reverse(tx, found, entry, why, caller.name)
    return await actions.account(tx, found)


@router.post("/set-offs", status_code=201)
async def set_off(asked: SetOff, caller: SettlementTeam, tx: Transaction) -> list[Account]:
    """Sets what a participant owes off against what it is owed."""
    one, other = await _own(tx, caller, asked.invoice), await _own(tx, caller, asked.against)
    await actions.set_off(tx, one, other, asked.amount, caller.name)
    return [await actions.account(tx, each) for each in (one, other)]


@router.post("/batches", status_code=201)
async def make_batch(asked: NewBatch, caller: SettlementTeam, tx: Transaction) -> Batch:
    """Gathers every invoice and credit note that may go to accounts, with any late interest."""
    found = await batching.gather(tx, caller.name, setting_off=asked.set_off)
    if found.items:
        return await batching.send(tx, found, caller.name)
    if found.held:
        causes = "; ".join(each.reason for each in found.held[:5])
        raise NotAllowed(f"no invoice may go to accounts now: {causes}")
    raise NotAllowed("every invoice has gone to accounts already")


@router.get("/batch-schedule")
async def read_batch_schedule(caller: Accounts, tx: Transaction) -> Schedule:
    if found := await store.schedule(tx):
        return found
    raise NotFound("schedule at", "/settlement/v1/batch-schedule")


@router.put("/batch-schedule")
async def set_batch_schedule(
    wanted: NewSchedule, caller: SettlementTeam, tx: Transaction
) -> Schedule:
    """Has a batch made on these days of every week, whenever there is something to send."""
    await tx.lock("batches")
    made = Schedule(**dict(wanted), next_at=rules.next_batch_at(wanted, tx.now))
    tx.note_change(await store.schedule(tx), made)
    await store.save_schedule(tx, made)
    return made


@router.delete("/batch-schedule", status_code=204)
async def end_batch_schedule(caller: SettlementTeam, tx: Transaction) -> None:
    await tx.lock("batches")
    tx.note_change(await store.schedule(tx), None)
    await store.save_schedule(tx, None)


@router.get("/batches")
async def list_batches(caller: Accounts, tx: Transaction, paging: Paged) -> Page[BatchSummary]:
    return await store.batch_page(tx, paging)


@router.get("/batches/{batch}", response_model=Batch, responses=also_as("csv"))
async def read_batch(
    batch: Number, caller: Accounts, tx: Transaction, format: Literal["json", "csv"] = "json"
) -> Response:
    found = await store.batch(tx, batch)
    if found is None:
        raise NotFound("batch", batch)
    if format == "json":
        return as_json(found)
    return download(downloads.batch_csv(found), f"batch-{batch}", "csv")


@router.put("/base-rates/{day}")
async def set_base_rate(day: Day, rate: Rate, caller: SettlementTeam, tx: Transaction) -> BaseRate:
    """The Bank of England's base rate from that day. To give a day again corrects it."""
    dated = BaseRate(day=day, percent=rate.percent)
    earlier = await store.base_rates_up_to(tx, day)
    tx.note_change(earlier[-1] if earlier else None, dated)
    await store.add_base_rate(tx, dated)
    return dated


@router.get("/base-rates")
async def list_base_rates(caller: OwnerOrStaff, tx: Transaction, paging: Paged) -> Page[BaseRate]:
    return await store.base_rate_page(tx, paging)


async def _own(tx: Tx, caller: Caller, number: int) -> Invoice:
    return caller.own(await invoices.invoice(tx, number), "invoice", number)
