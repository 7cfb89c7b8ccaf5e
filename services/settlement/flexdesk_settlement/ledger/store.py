from datetime import date

import sqlalchemy as sa

from flexdesk_settlement.ledger.models import BaseRate, Batch, BatchSummary, Entry, NewEntry
from flexdesk_settlement.ledger.tables import (
    base_rates,
    batched,
    batches,
    ledger_entries,
    reversals,
)
from flexdesk_shared.db.clauses import json_without
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx

_entry, _rate = ledger_entries.c, base_rates.c
_last_for_each_day = sa.select(sa.func.max(_rate.id)).group_by(_rate.day).correlate(None)
_RATES = sa.select(_rate.day, _rate.percent).where(_rate.id.in_(_last_for_each_day))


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


async def add_batch(tx: Tx, batch: Batch) -> None:
    await tx.add_all(batches, [batch])
    rows = [{"invoice": each.number, "batch": batch.number} for each in batch.items]
    await tx.add_rows(batched, rows)


async def batch(tx: Tx, number: int) -> Batch | None:
    return await tx.first(Batch, sa.select(batches.c.body).where(batches.c.number == number))


async def batch_page(tx: Tx, paging: Paging) -> Page[BatchSummary]:
    query = sa.select(batches.c.number, json_without(batches.c.body, "items").label("body"))
    return await read_page(tx, BatchSummary, paging, query, by=("number",))
