from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_lfm.clearing.models import Entry, Quote
from flexdesk_lfm.constraints.tables import connections
from flexdesk_lfm.periods import tables
from flexdesk_lfm.periods.models import Clearing, ClearingSummary
from flexdesk_lfm.periods.tables import positions
from flexdesk_shared.db.clauses import Condition, any_of, overlapping
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import FOREVER, Span
from flexdesk_shared.messages.market import Position

_SUMMARY = tables.clearings.c.body.op("-")(pg.array(["inputs", "result", "sites"])).label("body")


async def add(tx: Tx, each: Clearing) -> None:
    await tx.add(
        tables.clearings, each, constraints=[found.constraint for found in each.constraints]
    )


async def end_early(tx: Tx, each: Clearing) -> None:
    update = sa.update(tables.clearings).where(tables.clearings.c.id == each.id)
    await tx.run(update.values(end=each.end, body=each))


async def clearing(tx: Tx, name: UUID) -> Clearing:
    query = sa.select(tables.clearings.c.body).where(tables.clearings.c.id == name)
    if found := await tx.first(Clearing, query):
        return found
    raise NotFound("clearing", name)


async def running(tx: Tx, constraint: str) -> list[Clearing]:
    return await clearings(tx, constraint, Span(tx.now, FOREVER))


async def clearings(tx: Tx, constraint: str, span: Span) -> list[Clearing]:
    each = tables.clearings.c
    return await tx.all(
        Clearing, sa.select(each.body).where(_behind(constraint, span)).order_by(each.start)
    )


async def page(tx: Tx, paging: Paging, constraint: str, span: Span) -> Page[ClearingSummary]:
    each = tables.clearings.c
    query = sa.select(each.start, _SUMMARY).where(_behind(constraint, span))
    return await read_page(tx, ClearingSummary, paging, query, by=("start",))


def _behind(constraint: str, span: Span) -> Condition:
    names = tables.clearings.c.constraints
    return (sa.any_(names) == constraint) & overlapping(tables.clearings, span)


async def add_positions(tx: Tx, new: Sequence[Position], entries: Mapping[str, Entry]) -> None:
    rows = []
    for each in new:
        entry = entries.get(each.unit) or Quote()
        quoted = entry.offer_price if entry.bid_price is None else entry.bid_price
        worth = quoted if entry.opportunity_cost is None else entry.opportunity_cost
        rows.append(row_of(positions, each, quoted_price=quoted, worth_per_mwh=worth))
    await tx.add_rows(positions, rows)
    await tx.publish(*new)


async def curtailments(
    tx: Tx, units: Collection[str], since: datetime
) -> dict[str, list[Position]]:
    row = positions.c
    query = (
        sa.select(row.body)
        .where(any_of(row.unit, units), row.end > since, row.curtailed_w > 0)
        .order_by(row.start, row.curtailed_w)
    )
    found: dict[str, list[Position]] = {unit: [] for unit in units}
    for each in await tx.all(Position, query):
        found[each.unit].append(each)
    return found


async def set_points(tx: Tx, units: Collection[str], since: datetime) -> dict[str, list[Position]]:
    row = positions.c
    query = sa.select(row.body).where(
        any_of(row.unit, units), row.end > since, row.body["limit_w"].astext.is_not(None)
    )
    found: dict[str, list[Position]] = {unit: [] for unit in units}
    for each in await tx.all(Position, query.order_by(row.start, row.clearing)):
        found[each.unit].append(each)
    return found


async def unrelieved(tx: Tx) -> list[ClearingSummary]:
    each = tables.clearings.c
    query = sa.select(_SUMMARY).where(each.end > tx.now).order_by(each.start, each.id)
    found = await tx.all(ClearingSummary, query)
    return [c for c in found if not c.ended_by and any(own.unrelieved_w for own in c.constraints)]


async def position_page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[Position]:
    query = sa.select(positions).where(positions.c.unit == unit, overlapping(positions, span))
    return await read_page(tx, Position, paging, query, by=("start", "clearing"))


async def limits_in_force(tx: Tx, constraint: str) -> dict[str, int]:
    """The lowest set-point that each of a constraint's resources has now, or has still to come."""
    limit_w = positions.c.body["limit_w"].astext.cast(sa.BigInteger)
    behind = sa.select(connections.c.unit).where(connections.c.constraint == constraint)
    query = (
        sa.select(positions.c.unit, sa.func.min(limit_w))
        .where(positions.c.end > tx.now, limit_w.is_not(None), positions.c.unit.in_(behind))
        .group_by(positions.c.unit)
    )
    return {row[0]: row[1] for row in await tx.rows(query)}
