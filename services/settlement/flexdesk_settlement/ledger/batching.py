"""Makes a batch for accounts: what may go, to which account, and with what interest."""

from dataclasses import dataclass, field
from decimal import Decimal

from flexdesk_settlement.invoices import rules as invoicing
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.invoices.models import Invoice, InvoiceSummary
from flexdesk_settlement.invoices.rules import Wait
from flexdesk_settlement.ledger import actions, interest, rules, store
from flexdesk_settlement.ledger.models import Account, Batch, BatchItem, HeldInvoice
from flexdesk_settlement.review import store as reviews
from flexdesk_settlement.review import waits
from flexdesk_settlement.statements import store as statements
from flexdesk_settlement.withholding import store as withholdings
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import BankAccount, Participant
from flexdesk_shared.money import NOTHING, total

WITHHELD = Wait("withheld", "the operator to release it")
BANK_CHANGE = Wait("bank_details", "a second member of staff to confirm the new bank details")


@dataclass
class Gathered:
    number: int
    items: list[BatchItem] = field(default_factory=list)
    held: list[HeldInvoice] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


async def gather(tx: Tx, by: str, *, setting_off: bool) -> Gathered:
    await tx.lock("batches")
    found = Gathered(await store.next_batch_number(tx))
    for participant in sorted(await store.participants_to_batch(tx)):
        await statements.lock_participant(tx, participant)
        unfinished = await invoices.unfinished(tx, participant)
        if setting_off:
            await _set_debts_off(tx, unfinished, by)
        returned = await store.returned(tx, participant)
        fresh = {each.number for each in unfinished if not each.batch}
        numbers = [*fresh, *returned, *await store.paid_late(tx, participant)]
        for invoice in await invoices.get_many(tx, numbers):
            await _consider(tx, found, invoice, returned.get(invoice.number, NOTHING), by)
    return found


async def send(tx: Tx, found: Gathered, by: str) -> Batch:
    def due_from(payer: str) -> Decimal:
        return total(e.outstanding + e.interest for e in found.items if e.payer == payer)

    batch = Batch(
        number=found.number,
        made_at=tx.now,
        made_by=by,
        count=len(found.items),
        to_pay=due_from("operator"),
        to_collect=due_from("participant"),
        items=sorted(found.items, key=lambda each: each.number),
        held=found.held,
        warnings=list(dict.fromkeys(found.warnings)),
    )
    await store.add_batch(tx, batch)
    return batch


async def _set_debts_off(tx: Tx, unfinished: list[InvoiceSummary], by: str) -> None:
    if any(each.payer == "participant" for each in unfinished):
        free = [each for each in unfinished if not await _is_withheld(tx, each)]
        for debt, credit, amount in rules.set_offs(free):
            await actions.record_set_off(tx, debt, credit, amount, by)


async def _consider(tx: Tx, found: Gathered, invoice: Invoice, returned: Decimal, by: str) -> None:
    account = await actions.account(tx, invoice)
    principal = min(returned, account.outstanding) if account.batch else account.outstanding
    # One that is with accounts may have been paid, so its interest is not known yet.
    is_known = principal == account.outstanding
    late = await interest.to_send(tx, account) if is_known else NOTHING
    await interest.ask_if_needed(tx, account, by)
    if account.batch and not (principal or late):
        return
    payee_account = invoice.payee.bank_account
    if invoice.payer == "operator" and (principal or late):
        owner = await copies.get(tx, Participant, invoice.participant)
        if wait := await _wait(tx, invoice, account, owner):
            cause = f"{invoice.reference} waits for {wait.what}"
            found.held.append(HeldInvoice(**dict(account), code=wait.code, reason=cause))
            return
        payee_account = owner.bank_account if owner else None
    found.items.append(_item(invoice, account, found.number, principal, late, payee_account))
    found.warnings += await _warnings(tx, invoice, found.items[-1])


def _item(
    invoice: Invoice,
    account: Account,
    batch: int,
    principal: Decimal,
    late: Decimal,
    payee_account: BankAccount | None,
) -> BatchItem:
    set_offs = [each for each in rules.unreversed(account.entries, "principal") if each.against]
    now = account.but(batch=batch, outstanding=principal)
    return BatchItem(
        **{name: getattr(now, name) for name in InvoiceSummary.model_fields},
        payee=invoice.payee.name,
        payee_account=payee_account,
        set_off=total(each.amount for each in set_offs),
        set_off_against=[each.reference for each in set_offs],
        interest=late,
        first_batch=account.batch,
    )


async def _wait(
    tx: Tx, invoice: Invoice, account: Account, owner: Participant | None
) -> Wait | None:
    """Why an invoice that the operator pays cannot go now."""
    if await _is_withheld(tx, account):
        return WITHHELD
    latest = await reviews.latest(tx, invoice.participant, invoice.month)
    if latest and latest.state not in ("invoiced", "settled"):
        return waits.REVISION
    if wait := await waits.of_statement(tx, invoice.participant, invoice.month):
        return wait
    if owner and owner.bank_change:
        return BANK_CHANGE
    if owner is None or owner.bank_account is None:
        return invoicing.PARTICIPANTS_BANK
    controls = (await copies.tariff(tx, Month.of(tx.now))).controls
    has_vat = invoice.kind == "invoice" and invoice.vat and controls.require_vat_details
    if has_vat and invoicing.vat_wait(invoice.operator_details, invoice.participant_details):
        return invoicing.vat_wait(await invoices.operator(tx) or invoice.operator_details, owner)
    return None


async def _is_withheld(tx: Tx, invoice: InvoiceSummary) -> bool:
    found = await withholdings.in_force(tx, invoice.participant, invoice.month)
    return invoice.payer == "operator" and any(
        each.kind == "statement" or each.invoice == invoice.number for each in found
    )


async def _warnings(tx: Tx, invoice: Invoice, item: BatchItem) -> list[str]:
    found = []
    if item.first_batch and item.outstanding:
        found.append(f"{item.reference} goes again, as its payment came back.")
    if item.payee_account != invoice.payee.bank_account:
        found.append(f"{item.reference} is paid to bank details that have changed since its date.")
    agreement = await invoices.agreement(tx, invoice.participant)
    if invoice.self_billed and not (agreement and agreement.covers(invoice.day)):
        found.append(f"No self-billing agreement with {invoice.participant} is on record.")
    return found
