from flexdesk_settlement.statements.models import Statement, StatementSummary
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, Month, Span
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import ClosedEvent

LONGEST_AFTERMATH = 367 * DAY


async def add_closed_event(tx: Tx, closed: ClosedEvent) -> bool:
    """Keeps every version, so that an old revision can be explained. False for a repeat."""
    event = closed.event
    sql = "insert into closed_events values ($1, $2, $3, $4, $5, $6) on conflict do nothing"
    values = event.id, closed.version, event.participant, event.start, event.end, closed
    return bool(await tx.run(sql, *values))


async def closed_events(tx: Tx, participant: str, during: Span) -> list[ClosedEvent]:
    """The latest version of each."""
    sql = """select distinct on (id) body from closed_events
             where participant = $1 and "end" > $2 and start < $3 order by id, version desc"""
    return await tx.all(ClosedEvent, sql, participant, during.start, during.end)


async def events_bearing_on(tx: Tx, participant: str, span: Span) -> list[Event]:
    """Those in the span, and earlier ones whose recovery or spent limits reach into it."""
    sql = """select body from copies where topic = $1 and participant = $2 and "end" > $3
             and start < $5 and ("end" > $4 or (body ->> 'recovered_at')::timestamptz > $4
                                 or body -> 'spent_limits' <> '[]')"""
    since = span.start - LONGEST_AFTERMATH
    return await tx.all(Event, sql, Event.topic, participant, since, span.start, span.end)


async def add(tx: Tx, statement: Statement) -> None:
    sql = "insert into statements values ($1, $2, $3, $4)"
    await tx.run(sql, statement.participant, statement.month, statement.revision, statement)


async def statement(
    tx: Tx, participant: str, month: Month, revision: int | None = None
) -> Statement | None:
    """The latest revision, unless one is named."""
    sql = """select body from statements where participant = $1 and month = $2
             and revision = coalesce($3::bigint, revision) order by revision desc limit 1"""
    return await tx.first(Statement, sql, participant, month, revision)


async def revisions(tx: Tx, participant: str, month: Month) -> list[StatementSummary]:
    sql = """select body - 'lines' as body from statements
             where participant = $1 and month = $2 order by revision"""
    return await tx.all(StatementSummary, sql, participant, month)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[StatementSummary]:
    narrowed, values = matching(filters)
    sql = f"""select distinct on (month, participant) month, participant, body - 'lines' as body
              from statements where {narrowed} order by month, participant, revision desc"""
    return await page_of(tx, StatementSummary, paging, sql, *values, by=("month", "participant"))
