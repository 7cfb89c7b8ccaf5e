from collections.abc import Sequence
from typing import Literal

import sqlalchemy as sa

from flexdesk_settlement.invoices.models import (
    Agreement,
    BillingMethod,
    Invoice,
    InvoiceSummary,
    Method,
    Operator,
)
from flexdesk_settlement.invoices.tables import (
    agreements,
    balances,
    billing_methods,
    invoices,
    operator_details,
)
from flexdesk_shared.db.clauses import Condition, any_of, constant, json_without, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, local_date

PaymentStatus = Literal["outstanding", "overdue", "paid", "not_batched"]

_row, _balance = invoices.c, balances.c
_IS_OUTSTANDING, _IS_UNBATCHED = _balance.outstanding > 0, _balance.batch.is_(None)
_BALANCE_AS_JSON = sa.func.jsonb_build_object(
    constant("outstanding"), _balance.outstanding.cast(sa.Text), constant("batch"), _balance.batch
)
_SUMMARIES = sa.select(
    _balance.number, json_without(_balance.body, "lines").concat(_BALANCE_AS_JSON).label("body")
)


async def lock_numbers(tx: Tx) -> None:
    """Locks the numbering of invoices. A sequence would lose a number at each rollback."""
    await tx.lock("invoice numbers")


async def next_number(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.max(_row.number))) or 0) + 1


async def add(tx: Tx, invoice: Invoice) -> None:
    await tx.add_all(invoices, [invoice])


async def invoice(tx: Tx, number: int) -> Invoice | None:
    return await tx.first(Invoice, sa.select(_row.body).where(_row.number == number))


async def get_many(tx: Tx, numbers: Sequence[int]) -> list[Invoice]:
    query = sa.select(_row.body).where(any_of(_row.number, numbers))
    return await tx.all(Invoice, query.order_by(_row.number))


async def summary(tx: Tx, number: int) -> InvoiceSummary | None:
    return await tx.first(InvoiceSummary, _SUMMARIES.where(_balance.number == number))


async def of_month(tx: Tx, participant: str, month: Month) -> list[InvoiceSummary]:
    query = _SUMMARIES.where(_balance.participant == participant, _balance.month == month)
    return await tx.all(InvoiceSummary, query.order_by(_balance.number))


async def unfinished(tx: Tx, participant: str) -> list[InvoiceSummary]:
    """A participant's invoices that are outstanding, or have yet to go to accounts."""
    query = _SUMMARIES.where(_balance.participant == participant, _IS_OUTSTANDING | _IS_UNBATCHED)
    return await tx.all(InvoiceSummary, query.order_by(_balance.number))


async def with_reference(tx: Tx, participant: str, reference: str) -> int | None:
    """The number of the invoice, if any, to which a participant gave this reference."""
    query = sa.select(_row.number).where(
        _row.participant == participant, _row.body["participant_reference"].astext == reference
    )
    number: int | None = await tx.value(query)
    return number


async def page(
    tx: Tx, paging: Paging, status: PaymentStatus | None, **filters: str | int | None
) -> Page[InvoiceSummary]:
    query = _SUMMARIES.where(matching(balances, **filters))
    if status:
        query = query.where(_has_status(tx, status))
    return await read_page(tx, InvoiceSummary, paging, query, by=("number",))


async def count(tx: Tx, status: PaymentStatus) -> int:
    return int(await tx.value(sa.select(sa.func.count()).where(_has_status(tx, status))))


def _has_status(tx: Tx, status: PaymentStatus) -> Condition:
    return {
        "outstanding": _IS_OUTSTANDING,
        "overdue": _IS_OUTSTANDING & (_balance.due < local_date(tx.now)),
        "paid": _balance.outstanding == 0,
        "not_batched": _IS_UNBATCHED,
    }[status]


async def operator(tx: Tx) -> Operator | None:
    return await tx.first(Operator, sa.select(operator_details.c.body))


async def save_operator(tx: Tx, details: Operator) -> None:
    await tx.save(operator_details, details)


async def method(tx: Tx, participant: str) -> Method:
    query = sa.select(billing_methods.c.method).where(billing_methods.c.participant == participant)
    chosen: Method = await tx.value(query) or "self_billing"
    return chosen


async def save_method(tx: Tx, participant: str, chosen: BillingMethod) -> None:
    await tx.save(billing_methods, chosen, participant=participant)


async def agreement(tx: Tx, participant: str) -> Agreement | None:
    query = sa.select(agreements).where(agreements.c.participant == participant)
    return await tx.first(Agreement, query)


async def save_agreement(tx: Tx, participant: str, agreed: Agreement) -> None:
    await tx.save(agreements, agreed, participant=participant)
