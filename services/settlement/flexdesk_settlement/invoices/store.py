from collections.abc import Sequence
from typing import Literal

from flexdesk_settlement.invoices.models import Invoice, InvoiceSummary, Method, Operator
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, local_date

Standing = Literal["outstanding", "overdue", "paid", "not_batched"]
SUMMARY = """select number, body - 'lines'
             || jsonb_build_object('outstanding', outstanding::text, 'batch', batch) as body
             from balances"""
TESTS: dict[Standing | None, str] = {
    None: "true",
    "outstanding": "outstanding > 0",
    "overdue": "outstanding > 0 and due < today",
    "paid": "outstanding = 0",
    "not_batched": "batch is null",
}


async def hold_numbers(tx: Tx) -> None:
    """Held until the commit. A sequence would lose a number with each transaction that failed."""
    await tx.lock("invoice numbers")


async def next_number(tx: Tx) -> int:
    return int(await tx.value("select coalesce(max(number), 0) + 1 from invoices"))


async def add(tx: Tx, invoice: Invoice) -> None:
    key = invoice.number, invoice.participant, invoice.month, invoice.revision
    sql = "insert into invoices values ($1, $2, $3, $4, $5, $6, $7)"
    await tx.run(sql, *key, invoice.gross, invoice.due, invoice)


async def invoice(tx: Tx, number: int) -> Invoice | None:
    return await tx.first(Invoice, "select body from invoices where number = $1", number)


async def whole(tx: Tx, numbers: Sequence[int]) -> list[Invoice]:
    sql = "select body from invoices where number = any($1) order by number"
    return await tx.all(Invoice, sql, numbers)


async def summary(tx: Tx, number: int) -> InvoiceSummary | None:
    return await tx.first(InvoiceSummary, f"{SUMMARY} where number = $1", number)


async def of_month(tx: Tx, participant: str, month: Month) -> list[InvoiceSummary]:
    sql = f"{SUMMARY} where participant = $1 and month = $2 order by number"
    return await tx.all(InvoiceSummary, sql, participant, month)


async def unfinished(tx: Tx, participant: str) -> list[InvoiceSummary]:
    """Those that are outstanding, or have yet to go to accounts."""
    sql = f"""{SUMMARY} where participant = $1 and (outstanding > 0 or batch is null)
              order by number"""
    return await tx.all(InvoiceSummary, sql, participant)


async def with_reference(tx: Tx, participant: str, reference: str) -> int | None:
    sql = """select number from invoices
             where participant = $1 and body ->> 'participant_reference' = $2"""
    number: int | None = await tx.value(sql, participant, reference)
    return number


async def page(
    tx: Tx, paging: Paging, standing: Standing | None, **filters: str | int | None
) -> Page[InvoiceSummary]:
    narrowed, values = matching(filters, after=1)
    sql = f"{SUMMARY}, (select $1::date as today) as now where {TESTS[standing]} and {narrowed}"
    today = local_date(tx.now)
    return await page_of(tx, InvoiceSummary, paging, sql, today, *values, by=("number",))


async def count(tx: Tx, standing: Standing) -> int:
    sql = f"""select count(*) from balances, (select $1::date as today) as now
              where {TESTS[standing]}"""
    return int(await tx.value(sql, local_date(tx.now)))


async def operator(tx: Tx) -> Operator | None:
    return await tx.first(Operator, "select body from operator")


async def save_operator(tx: Tx, details: Operator) -> None:
    sql = "insert into operator (body) values ($1) on conflict (single) do update set body = $1"
    await tx.run(sql, details)


async def method(tx: Tx, participant: str) -> Method:
    sql = "select method from billing_methods where participant = $1"
    chosen: Method = await tx.value(sql, participant) or "self_billing"
    return chosen


async def save_method(tx: Tx, participant: str, chosen: Method) -> None:
    sql = """insert into billing_methods values ($1, $2)
             on conflict (participant) do update set method = $2"""
    await tx.run(sql, participant, chosen)
