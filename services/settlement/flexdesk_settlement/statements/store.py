from collections.abc import Iterable

from flexdesk_settlement.statements.grounds import Grounds
from flexdesk_settlement.statements.models import Revision, Statement, StatementSummary
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, Month, Span
from flexdesk_shared.messages.dispatch import Event

LONGEST_AFTERMATH = 367 * DAY
REVIEWED = "statements join reviews using (participant, month, revision)"
SUMMARY = "body - 'lines' - 'changes' || to_jsonb(reviews) as body"


async def hold(tx: Tx, participant: str) -> None:
    """Whatever changes a participant's statements, invoices or payments takes this lock first."""
    await tx.lock("billing", participant)


async def events_bearing_on(
    tx: Tx, participant: str, span: Span, but: Iterable[Event]
) -> list[Event]:
    """Those in the span, and earlier ones whose recovery or spent limits reach into it."""
    sql = """select body::text from copies where topic = $1 and participant = $2 and "end" > $3
             and start < $5 and ("end" > $4 or (body ->> 'recovered_at')::timestamptz > $4
                                 or body -> 'spent_limits' <> '[]')
             and id || '/' || version not in (select unnest($6::text[]))"""
    since, known = span.start - LONGEST_AFTERMATH, [f"{e.id}/{e.version}" for e in but]
    return await tx.all(Event, sql, Event.topic, participant, since, span.start, span.end, known)


async def add(tx: Tx, statement: Revision, grounds: Grounds) -> None:
    key = statement.participant, statement.month, statement.revision
    await tx.run("insert into statements values ($1, $2, $3, $4)", *key, statement)
    await tx.run("insert into grounds values ($1, $2, $3, $4)", *key, grounds)


async def statement(
    tx: Tx, participant: str, month: Month, revision: int | None = None
) -> Statement | None:
    """The latest revision, unless one is named."""
    sql = f"""select body || to_jsonb(reviews) as body from (
                  select * from statements where participant = $1 and month = $2
                  and revision = coalesce($3::bigint, revision) order by revision desc limit 1
              ) as {REVIEWED}"""
    return await tx.first(Statement, sql, participant, month, revision)


async def grounds(tx: Tx, statement: Revision) -> Grounds:
    sql = "select body from grounds where participant = $1 and month = $2 and revision = $3"
    (found,) = await tx.all(
        Grounds, sql, statement.participant, statement.month, statement.revision
    )
    return found


async def revisions(tx: Tx, participant: str, month: Month) -> list[StatementSummary]:
    sql = f"""select {SUMMARY} from {REVIEWED}
              where participant = $1 and month = $2 order by revision"""
    return await tx.all(StatementSummary, sql, participant, month)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[StatementSummary]:
    narrowed, values = matching(filters)
    sql = f"""select month, participant, {SUMMARY} from {REVIEWED} where {narrowed}
              and not exists (select from reviews as later where later.revision > reviews.revision
                  and (later.participant, later.month) = (reviews.participant, reviews.month))"""
    return await page_of(tx, StatementSummary, paging, sql, *values, by=("month", "participant"))
