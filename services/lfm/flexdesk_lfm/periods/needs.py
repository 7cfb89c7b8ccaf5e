"""The relief that has been asked for, a row for each period."""

from collections.abc import Collection, Sequence
from datetime import datetime

from flexdesk_lfm.periods.models import Need
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span


async def replace(tx: Tx, constraint: str, periods: Sequence[Span], relief_w: int) -> None:
    starts, ends = [each.start for each in periods], [each.end for each in periods]
    sql = 'delete from needs where "constraint" = $1 and start = any($2)'
    await tx.run(sql, constraint, starts)
    if relief_w:
        sql = """insert into needs
                 select $1, *, $4, 'waiting' from unnest($2::timestamptz[], $3::timestamptz[])"""
        await tx.run(sql, constraint, starts, ends, relief_w)


async def save(tx: Tx, need: Need) -> None:
    await tx.insert("needs", need, replacing='"constraint", start')


async def due(tx: Tx) -> list[tuple[datetime, str]]:
    sql = """select start, "constraint" from needs
             where state = 'waiting' and start <= $1 order by 1, 2"""
    return [(start, constraint) for start, constraint in await tx.rows(sql, tx.now)]


async def waiting(tx: Tx, constraints: Collection[str], start: datetime) -> list[Need]:
    sql = """select * from needs where "constraint" = any($1) and start = $2 and state = 'waiting'
             order by 1"""
    return await tx.all(Need, sql, list(constraints), start)


async def cleared_until(tx: Tx, constraints: Collection[str]) -> datetime | None:
    sql = """select max("end") from needs
             where "constraint" = any($1) and "end" > $2 and state = 'cleared'"""
    until: datetime | None = await tx.value(sql, list(constraints), tx.now)
    return until


async def managed(tx: Tx, constraint: str, since: datetime) -> list[Span]:
    sql = 'select start, "end" from needs where "constraint" = $1 and "end" > $2'
    return [Span(start, end) for start, end in await tx.rows(sql, constraint, since)]


async def page(tx: Tx, paging: Paging, constraint: str, span: Span) -> Page[Need]:
    sql = 'select * from needs where "constraint" = $1 and "end" > $2 and start < $3'
    return await page_of(tx, Need, paging, sql, constraint, span.start, span.end, by=("start",))
