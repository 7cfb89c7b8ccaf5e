from collections.abc import Collection, Sequence
from datetime import datetime

from flexdesk_lfm.constraints.models import Resource
from flexdesk_lfm.orders.models import NewOrder, Order
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span


async def add(
    tx: Tx, resource: Resource, orders: Sequence[NewOrder], *, repriced: bool
) -> list[Order]:
    sql = """insert into orders (unit, participant, placed_at, repriced, start, "end",
                                 offer_price, offer_w, bid_price, bid_w, opportunity_cost)
             select $1, $2, $3, $4, * from jsonb_to_recordset($5) as new (
                 start timestamptz, "end" timestamptz, offer_price numeric, offer_w bigint,
                 bid_price numeric, bid_w bigint, opportunity_cost numeric)
             returning *"""
    whose = resource.unit, resource.participant
    return await tx.all(Order, sql, *whose, tx.now, repriced, list(orders))


async def last_repriced(tx: Tx, unit: str) -> list[Order]:
    sql = """select * from orders where unit = $1 and repriced and placed_at = (
                 select max(placed_at) from orders where unit = $1 and repriced)"""
    return await tx.all(Order, sql, unit)


async def standing(tx: Tx, units: Collection[str], moment: datetime) -> dict[str, Order]:
    sql = """select distinct on (unit) * from orders
             where unit = any($1) and start <= $2 and "end" > $2 order by unit, id desc"""
    return {each.unit: each for each in await tx.all(Order, sql, list(units), moment)}


async def offers_until(tx: Tx, units: Collection[str], moment: datetime) -> list[Order]:
    sql = """select * from orders where unit = any($1) and offer_price is not null
             and placed_at < $2 order by unit, id"""
    return await tx.all(Order, sql, list(units), moment)


async def page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[Order]:
    sql = 'select * from orders where unit = $1 and "end" > $2 and start < $3'
    return await page_of(tx, Order, paging, sql, unit, span.start, span.end)
