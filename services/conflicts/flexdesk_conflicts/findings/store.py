from collections.abc import Sequence
from datetime import date
from uuid import UUID

from flexdesk_conflicts.findings.models import FindingRecord, Tally
from flexdesk_conflicts.schedule.days import day_of
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span


async def hold(tx: Tx, day: date) -> None:
    await tx.lock("findings", day)


async def of_day(tx: Tx, day: date) -> list[FindingRecord]:
    return await tx.all(FindingRecord, "select body from findings where day = $1", day)


async def finding(tx: Tx, finding_id: UUID) -> FindingRecord | None:
    return await tx.first(FindingRecord, "select body from findings where id = $1", finding_id)


async def save(tx: Tx, records: Sequence[FindingRecord]) -> None:
    await tx.run_many(
        """insert into findings (id, day, start, "end", body) values ($1, $2, $3, $4, $5)
           on conflict (id) do update set start = $3, "end" = $4, body = $5""",
        [(each.id, day_of(each.start), each.start, each.end, each) for each in records],
    )


async def remove(tx: Tx, ids: Sequence[UUID]) -> None:
    await tx.run("delete from findings where id = any($1)", ids)


async def page(tx: Tx, paging: Paging, during: Span, **filters: object) -> Page[FindingRecord]:
    narrowed, values = matching(filters, after=2)
    sql = f"""select id, start, body from findings where "end" > $1 and start < $2 and {narrowed}"""
    return await page_of(
        tx, FindingRecord, paging, sql, during.start, during.end, *values, by=("start", "id")
    )


async def during(tx: Tx, span: Span) -> list[FindingRecord]:
    sql = """select body from findings where "end" > $1 and start < $2 order by start, id"""
    return await tx.all(FindingRecord, sql, span.start, span.end)


async def tallies(tx: Tx, span: Span) -> list[Tally]:
    return await tx.all(
        Tally,
        """select kind, type, body ->> 'action' as action, state, body ->> 'keeps' as keeps,
                  count(*) as findings,
                  extract(epoch from sum(least("end", $2) - greatest(start, $1))) / 3600 as hours
           from findings where "end" > $1 and start < $2
           group by 1, 2, 3, 4, 5 order by 1, 2, 3, 4, 5""",
        span.start,
        span.end,
    )


async def count_alerts(tx: Tx) -> int:
    return int(await tx.value('select count(*) from findings where alert and "end" > $1', tx.now))
