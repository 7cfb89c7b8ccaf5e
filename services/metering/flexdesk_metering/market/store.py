from collections.abc import Sequence
from typing import Any
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_metering.market import tables
from flexdesk_metering.market.models import Condition
from flexdesk_metering.readings.changes.tables import reading_changes
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.clauses import any_of, matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.market_metering import MeasuredPosition

_row = tables.conditions.c


async def add(
    tx: Tx, unit: str, conditions: Sequence[Condition], caller: Caller, held_in: UUID | None = None
) -> None:
    sent = {"sent_by": caller.name, "sent_at": tx.now, "by_team": caller.scope is None}
    await tx.add_all(tables.conditions, conditions, unit=unit, held_in=held_in, **sent)


async def conditions(tx: Tx, unit: str, span: Span, also: UUID | None = None) -> list[Condition]:
    """Those that count, and those that the change `also` holds."""
    change = reading_changes.c
    allowed = sa.exists().where(
        change.id == _row.held_in,
        any_of(change.state, ("passed", "released")) | any_of(change.id, [also] if also else []),
    )
    counts = _row.held_in.is_(None) | allowed
    return await tx.all(Condition, _latest(unit, span).where(counts))


async def page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[Condition]:
    return await read_page(tx, Condition, paging, _latest(unit, span), by=("at", "measure"))


def _latest(unit: str, span: Span) -> sa.Select[Any, Any, Any]:
    return (
        sa.select(_row.measure, _row.at, _row.value)
        .ext(pg.distinct_on(_row.at, _row.measure))
        .where(_row.unit == unit, _row.at >= span.start, _row.at < span.end)
        .order_by(_row.at, _row.measure, _row.by_team.desc(), _row.number.desc())
    )


async def measured_page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[MeasuredPosition]:
    clearing = copies.c.body["clearing"].astext.cast(sa.Uuid).label("clearing")
    query = sa.select(copies.c.start, clearing, copies.c.body).where(
        matching(copies, topic=MeasuredPosition.topic, key=unit), overlapping(copies, span)
    )
    return await read_page(tx, MeasuredPosition, paging, query, by=("start", "clearing"))
