from collections.abc import Collection, Sequence
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_lfm.constraints.models import Resource
from flexdesk_lfm.orders.models import NewOrder, Order
from flexdesk_lfm.orders.tables import orders
from flexdesk_shared.db.clauses import any_of, overlapping, unnest
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span


async def add(
    tx: Tx, resource: Resource, new: Sequence[NewOrder], *, repriced: bool
) -> list[Order]:
    placing = {
        "unit": resource.unit,
        "participant": resource.participant,
        "placed_at": tx.now,
        "repriced": repriced,
    }
    rows = [row_of(orders, each, **placing) for each in new]
    given = unnest({orders.c[name]: [row[name] for row in rows] for name in rows[0]})
    insert = sa.insert(orders).from_select(list(rows[0]), sa.select(given))
    return await tx.all(Order, insert.returning(orders))


async def last_repriced(tx: Tx, unit: str) -> list[Order]:
    """The orders with which a unit last changed its prices."""
    repriced = (orders.c.unit == unit) & orders.c.repriced
    last = sa.select(sa.func.max(orders.c.placed_at)).where(repriced).correlate(None)
    query = sa.select(orders).where(repriced, orders.c.placed_at == last.scalar_subquery())
    return await tx.all(Order, query)


async def in_force(tx: Tx, units: Collection[str], moment: datetime) -> dict[str, Order]:
    query = (
        sa.select(orders)
        .ext(pg.distinct_on(orders.c.unit))
        .where(any_of(orders.c.unit, units), orders.c.start <= moment, orders.c.end > moment)
        .order_by(orders.c.unit, orders.c.id.desc())
    )
    return {each.unit: each for each in await tx.all(Order, query)}


async def offers_until(tx: Tx, units: Collection[str], moment: datetime) -> list[Order]:
    query = (
        sa.select(orders)
        .where(any_of(orders.c.unit, units), orders.c.placed_at < moment)
        .where(orders.c.offer_price.is_not(None))
        .order_by(orders.c.unit, orders.c.id)
    )
    return await tx.all(Order, query)


async def page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[Order]:
    query = sa.select(orders).where(orders.c.unit == unit, overlapping(orders, span))
    return await read_page(tx, Order, paging, query)
