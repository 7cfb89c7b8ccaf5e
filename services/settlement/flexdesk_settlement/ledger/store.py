from datetime import date

from flexdesk_settlement.ledger.models import BaseRate, Batch, BatchSummary, Entry
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx

RATES = "select distinct on (day) day, percent from base_rates order by day, id desc"


async def entries(tx: Tx, invoice: int) -> list[Entry]:
    sql = "select * from entries left join reversals on entry = id where invoice = $1 order by id"
    return await tx.all(Entry, sql, invoice)


async def reverse(tx: Tx, entry: Entry, reason: str, by: str) -> None:
    await tx.run("insert into reversals values ($1, $2, $3, $4)", entry.id, reason, tx.now, by)


async def add_base_rate(tx: Tx, rate: BaseRate) -> None:
    """The latest that was given for a day holds."""
    await tx.insert("base_rates", rate)


async def base_rates(tx: Tx, up_to: date) -> list[BaseRate]:
    return await tx.all(BaseRate, f"select * from ({RATES}) as rates where day <= $1", up_to)


async def base_rate_page(tx: Tx, paging: Paging) -> Page[BaseRate]:
    return await page_of(tx, BaseRate, paging, RATES, by=("day",))


async def with_unbatched(tx: Tx) -> list[str]:
    return await tx.column("select distinct participant from balances where batch is null")


async def next_batch_number(tx: Tx) -> int:
    return int(await tx.value("select coalesce(max(number), 0) + 1 from batches"))


async def add_batch(tx: Tx, batch: Batch) -> None:
    await tx.run("insert into batches values ($1, $2)", batch.number, batch)
    numbers = [each.number for each in batch.items]
    await tx.run("insert into batched select unnest($1::bigint[]), $2", numbers, batch.number)


async def batch(tx: Tx, number: int) -> Batch | None:
    return await tx.first(Batch, "select body from batches where number = $1", number)


async def batches(tx: Tx, paging: Paging) -> Page[BatchSummary]:
    sql = "select number, body - 'items' as body from batches"
    return await page_of(tx, BatchSummary, paging, sql, by=("number",))
