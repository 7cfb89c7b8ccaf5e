from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_metering.market import tables
from flexdesk_metering.market.models import Condition
from flexdesk_shared.db.clauses import matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.market_metering import MeasuredPosition

_row = tables.conditions.c


async def add(tx: Tx, unit: str, conditions: Sequence[Condition], sender: str) -> None:
    await tx.add_all(tables.conditions, conditions, unit=unit, sent_by=sender, sent_at=tx.now)


async def conditions(tx: Tx, unit: str, span: Span) -> list[Condition]:
    return await tx.all(Condition, _latest(unit, span))


async def page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[Condition]:
    return await read_page(tx, Condition, paging, _latest(unit, span), by=("at", "measure"))


def _latest(unit: str, span: Span) -> sa.Select[Any, Any, Any]:
    return (
        sa.select(_row.measure, _row.at, _row.value)
        .ext(pg.distinct_on(_row.at, _row.measure))
        .where(_row.unit == unit, _row.at >= span.start, _row.at < span.end)
        .order_by(_row.at, _row.measure, _row.number.desc())
    )


async def measured_page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[MeasuredPosition]:
    clearing = copies.c.body["clearing"].astext.cast(sa.Uuid).label("clearing")
    query = sa.select(copies.c.start, clearing, copies.c.body).where(
        matching(copies, topic=MeasuredPosition.topic, key=unit), overlapping(copies, span)
    )
    return await read_page(tx, MeasuredPosition, paging, query, by=("start", "clearing"))
