from datetime import date
from decimal import Decimal

from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.invoices.models import Invoice, InvoiceSummary
from flexdesk_settlement.ledger import rules, store
from flexdesk_settlement.ledger.models import Account, Batch, BatchItem, NewEntry, Payment
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.statements import store as statements
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.gbtime import local_date
from flexdesk_shared.money import total


async def account(tx: Tx, invoice: Invoice, up_to: date | None = None) -> Account:
    summary = await invoices.summary(tx, invoice.number)
    assert summary, "an invoice is never removed"
    entries, up_to = await store.entries(tx, invoice.number), up_to or local_date(tx.now)
    interest = rules.interest(invoice, entries, await store.base_rates_up_to(tx, up_to), up_to)
    return Account(**dict(summary), entries=entries, interest=interest)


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
    await review.note_balance(tx, invoice.participant, invoice.month)


async def reverse(tx: Tx, invoice: Invoice, entry_id: int, reason: str, by: str) -> None:
    """Reverses a payment, or a set-off on both of its invoices."""
    await statements.lock_participant(tx, invoice.participant)
    entry = next((e for e in await store.entries(tx, invoice.number) if e.id == entry_id), None)
    if entry is None:
        raise NotFound("entry", entry_id)
    if entry.reversed_at:
        raise NotAllowed("it has been reversed already")
    await store.reverse(tx, entry, reason, by)
    for other in await invoices.get_many(tx, [entry.against] if entry.against else []):
        live = rules.unreversed(await store.entries(tx, other.number), "principal")
        twin = next(e for e in live if (e.against, e.amount) == (invoice.number, entry.amount))
        await store.reverse(tx, twin, reason, by)
        await review.note_balance(tx, other.participant, other.month)
    await review.note_balance(tx, invoice.participant, invoice.month)


async def set_off(tx: Tx, one: Invoice, other: Invoice, asked: Decimal | None, by: str) -> None:
    await statements.lock_participant(tx, one.participant)
    both = await account(tx, one), await account(tx, other)
    await _set_off(tx, *both, rules.set_off_amount(*both, asked), by)


async def make_batch(tx: Tx, by: str, *, setting_off: bool) -> Batch:
    await tx.lock("batches")
    number, items = await store.next_batch_number(tx), []
    for participant in sorted(await invoices.participants_with_unbatched(tx)):
        await statements.lock_participant(tx, participant)
        unfinished = await invoices.unfinished(tx, participant)
        for debt, credit, amount in rules.set_offs(unfinished) if setting_off else ():
            await _set_off(tx, debt, credit, amount, by)
        fresh = await invoices.get_many(tx, [each.number for each in unfinished if not each.batch])
        items += [await _item(tx, each, number) for each in fresh]
    if not items:
        raise NotAllowed("every invoice has gone to accounts already")
    batch = Batch(
        number=number,
        made_at=tx.now,
        made_by=by,
        count=len(items),
        to_pay=total(each.outstanding for each in items if each.payer == "operator"),
        to_collect=total(each.outstanding for each in items if each.payer == "participant"),
        items=sorted(items, key=lambda each: each.number),
    )
    await store.add_batch(tx, batch)
    return batch


async def _item(tx: Tx, invoice: Invoice, batch: int) -> BatchItem:
    now = await account(tx, invoice)
    set_offs = [each for each in rules.unreversed(now.entries, "principal") if each.against]
    return BatchItem(
        **{name: getattr(now.but(batch=batch), name) for name in InvoiceSummary.model_fields},
        payee=invoice.payee.name,
        payee_account=invoice.payee.bank_account,
        set_off=total(each.amount for each in set_offs),
        set_off_against=[each.reference for each in set_offs],
    )


async def _set_off(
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
