from datetime import date
from decimal import Decimal

import sqlalchemy as sa

from flexdesk_settlement.invoices.tables import balances, invoices
from flexdesk_settlement.ledger.models import (
    BaseRate,
    Batch,
    BatchSummary,
    Entry,
    NewEntry,
    Schedule,
)
from flexdesk_settlement.ledger.tables import (
    base_rates,
    batch_schedule,
    batched,
    batches,
    ledger_entries,
    returned_payments,
    reversals,
    sent_interest,
)
from flexdesk_shared.db.clauses import any_of, json_without
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.money import NOTHING

_entry, _rate = ledger_entries.c, base_rates.c
_last_for_each_day = sa.select(sa.func.max(_rate.id)).group_by(_rate.day).correlate(None)
_RATES = sa.select(_rate.day, _rate.percent).where(_rate.id.in_(_last_for_each_day))
_invoice, _returned = invoices.c, returned_payments.c
_ENTRIES = ledger_entries.join(invoices, _entry.invoice == _invoice.number)
_RETURNED = (
    sa.select(_entry.invoice, sa.func.sum(_entry.amount))
    .select_from(_ENTRIES.join(returned_payments))
    .where(_returned.batch.is_(None))
)
_PAID_LATE = (
    sa.select(_entry.invoice)
    .select_from(_ENTRIES)
    .where(_entry.towards == "principal", _entry.day > _invoice.due)
)


async def add_entry(tx: Tx, entry: NewEntry) -> None:
    await tx.add_all(ledger_entries, [entry])


async def entries(tx: Tx, invoice: int) -> list[Entry]:
    query = sa.select(ledger_entries.outerjoin(reversals)).where(_entry.invoice == invoice)
    return await tx.all(Entry, query.order_by(_entry.id))


async def reverse(tx: Tx, entry: Entry, reason: str, by: str) -> None:
    await tx.run(
        sa.insert(reversals).values(
            entry=entry.id, reversed_because=reason, reversed_at=tx.now, reversed_by=by
        )
    )


async def add_base_rate(tx: Tx, rate: BaseRate) -> None:
    """Stores a rate, which takes the place of any that was given for its day."""
    await tx.add_all(base_rates, [rate])


async def base_rates_up_to(tx: Tx, day: date) -> list[BaseRate]:
    return await tx.all(BaseRate, _RATES.where(_rate.day <= day).order_by(_rate.day))


async def base_rate_page(tx: Tx, paging: Paging) -> Page[BaseRate]:
    return await read_page(tx, BaseRate, paging, _RATES, by=("day",))


async def next_batch_number(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.max(batches.c.number))) or 0) + 1


async def participants_to_batch(tx: Tx) -> list[str]:
    """Those with an invoice that has yet to go, has come back, or may have earned interest."""
    unbatched = sa.select(balances.c.participant).where(balances.c.batch.is_(None))
    others = (each.with_only_columns(_invoice.participant) for each in (_RETURNED, _PAID_LATE))
    return await tx.column(sa.union(unbatched, *others))


async def returned(tx: Tx, participant: str) -> dict[int, Decimal]:
    """By invoice, what has come back and has not gone again."""
    query = _RETURNED.where(_invoice.participant == participant).group_by(_entry.invoice)
    return {row[0]: row[1] for row in await tx.rows(query)}


async def paid_late(tx: Tx, participant: str) -> list[int]:
    return await tx.column(_PAID_LATE.where(_invoice.participant == participant).distinct())


async def note_return(tx: Tx, entry: Entry) -> None:
    if entry.towards == "principal":
        await tx.run(sa.insert(returned_payments).values(entry=entry.id))
    elif amount := min(entry.amount, await interest_sent(tx, entry.invoice)):
        await tx.run(sa.insert(sent_interest).values(invoice=entry.invoice, amount=-amount))


async def interest_sent(tx: Tx, invoice: int) -> Decimal:
    query = sa.select(sa.func.sum(sent_interest.c.amount))
    return await tx.value(query.where(sent_interest.c.invoice == invoice)) or NOTHING


async def add_batch(tx: Tx, batch: Batch) -> None:
    await tx.add_all(batches, [batch])
    rows = [({"invoice": each.number, "batch": batch.number}, each) for each in batch.items]
    await tx.add_rows(batched, [row for row, each in rows if not each.first_batch])
    late = [row | {"amount": each.interest} for row, each in rows if each.interest]
    await tx.add_rows(sent_interest, late)
    again = [each.number for each in batch.items if each.first_batch]
    await tx.run(
        sa.update(returned_payments)
        .where(_returned.batch.is_(None), _returned.entry == _entry.id)
        .where(any_of(_entry.invoice, again))
        .values(batch=batch.number)
    )


async def schedule(tx: Tx) -> Schedule | None:
    return await tx.first(Schedule, sa.select(batch_schedule.c.body))


async def save_schedule(tx: Tx, made: Schedule | None) -> None:
    if made:
        await tx.save(batch_schedule, made)
    else:
        await tx.run(sa.delete(batch_schedule))


async def batch(tx: Tx, number: int) -> Batch | None:
    return await tx.first(Batch, sa.select(batches.c.body).where(batches.c.number == number))


async def batch_page(tx: Tx, paging: Paging) -> Page[BatchSummary]:
    query = sa.select(batches.c.number, json_without(batches.c.body, "items").label("body"))
    return await read_page(tx, BatchSummary, paging, query, by=("number",))
