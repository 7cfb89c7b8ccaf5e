from collections.abc import Iterable

from flexdesk_settlement.failures.models import Assessment
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.settlement import ServiceFailure

FAILURES = """(select body, key as unit, participant, body ->> 'month' as month,
                      body ->> 'state' as state from copies where topic = $1) as failures"""


async def assessments(tx: Tx, participant: str, first: Month, last: Month) -> list[Assessment]:
    sql = "select body from performance where participant = $1 and month between $2 and $3"
    return await tx.all(Assessment, sql, participant, first, last)


async def save(tx: Tx, made: Iterable[Assessment]) -> None:
    sql = """insert into performance values ($1, $2, $3, $4)
             on conflict (unit, month) do update set body = $4"""
    await tx.run_many(sql, [(each.unit, each.month, each.participant, each) for each in made])


async def assessment_page(tx: Tx, paging: Paging, **filters: str | None) -> Page[Assessment]:
    narrowed, values = matching(filters)
    sql = f"select * from performance where {narrowed}"
    return await page_of(tx, Assessment, paging, sql, *values, by=("month", "unit"))


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[ServiceFailure]:
    narrowed, values = matching(filters, after=1)
    sql, topic = f"select * from {FAILURES} where {narrowed}", ServiceFailure.topic
    return await page_of(tx, ServiceFailure, paging, sql, topic, *values, by=("month", "unit"))


async def count(tx: Tx, state: str) -> int:
    sql = f"select count(*) from {FAILURES} where state = $2"
    return int(await tx.value(sql, ServiceFailure.topic, state))
