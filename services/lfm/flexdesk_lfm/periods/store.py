from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from uuid import UUID

from flexdesk_lfm.clearing.models import Entry
from flexdesk_lfm.periods.models import Clearing, ClearingSummary
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import FOREVER, Span
from flexdesk_shared.messages.market import Position

_BEHIND = 'from clearings where $1 = any(constraints) and "end" > $2 and start < $3'


async def add(tx: Tx, each: Clearing) -> None:
    names = [found.constraint for found in each.constraints]
    sql = "insert into clearings values ($1, $2, $3, $4, $5)"
    await tx.run(sql, each.id, each.start, each.end, names, each)


async def clearing(tx: Tx, name: UUID) -> Clearing:
    if found := await tx.first(Clearing, "select body from clearings where id = $1", name):
        return found
    raise NotFound("clearing", name)


async def running(tx: Tx, constraint: str) -> list[Clearing]:
    return await clearings(tx, constraint, Span(tx.now, FOREVER))


async def clearings(tx: Tx, constraint: str, span: Span) -> list[Clearing]:
    sql = f"select body {_BEHIND} order by start"
    return await tx.all(Clearing, sql, constraint, span.start, span.end)


async def page(tx: Tx, paging: Paging, constraint: str, span: Span) -> Page[ClearingSummary]:
    sql = f"select start, body - '{{inputs,result,sites}}'::text[] as body {_BEHIND}"
    bounds = span.start, span.end
    return await page_of(tx, ClearingSummary, paging, sql, constraint, *bounds, by=("start",))


async def add_positions(
    tx: Tx, positions: Sequence[Position], entries: Mapping[str, Entry]
) -> None:
    rows = []
    for each in positions:
        entry = entries[each.unit]
        quoted = entry.offer_price if entry.bid_price is None else entry.bid_price
        worth = quoted if entry.opportunity_cost is None else entry.opportunity_cost
        rows.append(dict(each) | {"quoted_price": quoted, "worth_per_mwh": worth, "body": each})
    sql = "insert into positions select * from jsonb_populate_recordset(null::positions, $1)"
    await tx.run(sql, rows)
    await tx.publish(*positions)


async def curtailments(
    tx: Tx, units: Collection[str], since: datetime
) -> dict[str, list[Position]]:
    sql = """select body from positions where unit = any($1) and "end" > $2 and curtailed_w > 0
             order by start, curtailed_w"""
    found: dict[str, list[Position]] = {unit: [] for unit in units}
    for each in await tx.all(Position, sql, list(units), since):
        found[each.unit].append(each)
    return found


async def position_page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[Position]:
    sql = 'select * from positions where unit = $1 and "end" > $2 and start < $3'
    bounds = span.start, span.end
    return await page_of(tx, Position, paging, sql, unit, *bounds, by=("start", "clearing"))


async def limits_in_force(tx: Tx, constraint: str) -> dict[str, int]:
    sql = """select unit, min((body ->> 'limit_w')::bigint) from positions
             where "end" > $2 and body ->> 'limit_w' is not null
             and unit in (select unit from connections where "constraint" = $1) group by unit"""
    return {row[0]: row[1] for row in await tx.rows(sql, constraint, tx.now)}
