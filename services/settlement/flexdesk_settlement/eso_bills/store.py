from collections.abc import Iterable, Sequence
from datetime import datetime
from uuid import UUID

import sqlalchemy as sa

from flexdesk_settlement.eso_bills.models import EsoBill, EsoBillHeading
from flexdesk_settlement.eso_bills.tables import eso_bills, eso_purchases
from flexdesk_shared.db.clauses import any_of, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.market import Position

_purchase, _bill = eso_purchases.c, eso_bills.c
_DUE = sa.select(_purchase.month).distinct().where(_purchase.due_at <= sa.bindparam("now"))


async def note_purchases(tx: Tx, bought: Sequence[Position]) -> None:
    rows = [
        {"id": e.clearing, "unit": e.unit, "month": Month.of(e.start), "due_at": tx.now}
        for e in sorted(bought, key=lambda each: each.clearing)
    ]
    await tx.add_rows(eso_purchases, rows, replacing=("due_at",))


async def mark_due(tx: Tx, names: Iterable[UUID], moment: datetime) -> None:
    await tx.run(sa.update(eso_purchases).where(any_of(_purchase.id, names)).values(due_at=moment))


async def months_due(tx: Tx) -> list[str]:
    return await tx.column(_DUE, now=tx.now)


async def postpone(tx: Tx, month: Month, until: datetime | None) -> list[str]:
    """Returns the IDs of the month's positions. Their rows stay locked, so no news is missed."""
    update = sa.update(eso_purchases).where(_purchase.month == month).values(due_at=until)
    return [
        f"{name}/{unit}"
        for name, unit in await tx.rows(update.returning(_purchase.id, _purchase.unit))
    ]


async def of_month(tx: Tx, month: Month) -> list[EsoBill]:
    return await tx.all(
        EsoBill, sa.select(_bill.body).where(_bill.month == month).order_by(_bill.number)
    )


async def next_number(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.max(_bill.number))) or 0) + 1


async def add(tx: Tx, bill: EsoBill) -> None:
    await tx.add_all(eso_bills, [bill])


async def bill(tx: Tx, number: int) -> EsoBill | None:
    return await tx.first(EsoBill, sa.select(_bill.body).where(_bill.number == number))


async def page(tx: Tx, paging: Paging, month: Month | None) -> Page[EsoBillHeading]:
    query = sa.select(eso_bills).where(matching(eso_bills, month=month))
    return await read_page(tx, EsoBillHeading, paging, query, by=("number",))
