from datetime import date
from decimal import Decimal

from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.invoices.models import Invoice, InvoiceSummary
from flexdesk_settlement.ledger import interest, rules, store
from flexdesk_settlement.ledger.models import Account, NewEntry, Payment, Reversal
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.statements import store as statements
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.gbtime import local_date


async def account(tx: Tx, invoice: Invoice, up_to: date | None = None) -> Account:
    summary = await invoices.summary(tx, invoice.number)
    assert summary, "an invoice is never removed"
    entries, up_to = await store.entries(tx, invoice.number), up_to or local_date(tx.now)
    late = rules.interest(invoice, entries, await store.base_rates_up_to(tx, up_to), up_to)
    return Account(**dict(summary), entries=entries, interest=late)


async def record_payment(tx: Tx, invoice: Invoice, payment: Payment, by: str) -> None:
    await statements.lock_participant(tx, invoice.participant)
    rules.check_payment(payment, await account(tx, invoice), local_date(tx.now))
    entry = NewEntry(
        **dict(payment),
        invoice=invoice.number,
        kind="made" if invoice.payer == "operator" else "received",
        recorded_at=tx.now,
        recorded_by=by,
    )
    await store.add_entry(tx, entry)
    await interest.ask_if_needed(tx, await account(tx, invoice), by)
    await review.note_balance(tx, invoice.participant, invoice.month)


async def reverse(tx: Tx, invoice: Invoice, entry_id: int, why: Reversal, by: str) -> None:
    """Reverses a payment, or a set-off on both of its invoices."""
    await statements.lock_participant(tx, invoice.participant)
    entry = next((e for e in await store.entries(tx, invoice.number) if e.id == entry_id), None)
    if entry is None:
        raise NotFound("entry", entry_id)
    if entry.reversed_at:
        raise NotAllowed("it has been reversed already")
    await store.reverse(tx, entry, why.reason, by)
    if why.batch_again and entry.kind == "made" and (await account(tx, invoice)).batch:
        await store.note_return(tx, entry)
    for other in await invoices.get_many(tx, [entry.against] if entry.against else []):
        live = rules.unreversed(await store.entries(tx, other.number), "principal")
        twin = next(e for e in live if (e.against, e.amount) == (invoice.number, entry.amount))
        await store.reverse(tx, twin, why.reason, by)
        await review.note_balance(tx, other.participant, other.month)
    await review.note_balance(tx, invoice.participant, invoice.month)


async def set_off(tx: Tx, one: Invoice, other: Invoice, asked: Decimal | None, by: str) -> None:
    await statements.lock_participant(tx, one.participant)
    both = await account(tx, one), await account(tx, other)
    await record_set_off(tx, *both, rules.set_off_amount(*both, asked), by)


async def record_set_off(
    tx: Tx, one: InvoiceSummary, other: InvoiceSummary, amount: Decimal, by: str
) -> None:
    for this, that in ((one, other), (other, one)):
        entry = NewEntry(
            invoice=this.number,
            kind="set_off",
            amount=amount,
            day=rules.set_off_day(one, other),
            reference=that.reference,
            against=that.number,
            recorded_at=tx.now,
            recorded_by=by,
        )
        await store.add_entry(tx, entry)
    for month in sorted({one.month, other.month}):
        await review.note_balance(tx, one.participant, month)
