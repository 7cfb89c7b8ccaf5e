from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from flexdesk_dispatch.events import limits
from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.events.rules import Situation
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, FOREVER, MINUTE, Month, Span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window, by_unit
from flexdesk_shared.messages.register import Unit, Zone

LONGEST_RECOVERY = 32 * DAY


async def hold(tx: Tx, zone: str) -> None:
    """Every change to a zone's events starts here, so two instructions cannot both fit a limit."""
    await tx.lock("zone", zone)


async def save(tx: Tx, events: Sequence[EventRecord]) -> None:
    await tx.run(
        """insert into events
           select (body ->> 'id')::uuid, body ->> 'unit', body ->> 'participant', body ->> 'zone',
                  body ->> 'service', body ->> 'state', (body ->> 'start')::timestamptz,
                  (body ->> 'end')::timestamptz, due_at, body
           from rows from (jsonb_array_elements($1), unnest($2::timestamptz[]))
               as new (body, due_at)
           on conflict (id) do update
           set state = excluded.state, start = excluded.start, "end" = excluded."end",
               due_at = excluded.due_at, body = excluded.body""",
        events,
        [_next_step_at(event) for event in events],
    )


def _next_step_at(event: EventRecord) -> datetime | None:
    return {
        "planned": event.start - event.notice_minutes * MINUTE,
        "instructed": event.start,
        "running": event.end,
    }.get(event.state)


async def event(tx: Tx, event_id: UUID) -> EventRecord | None:
    return await tx.first(EventRecord, "select body::text from events where id = $1", event_id)


async def zones(tx: Tx, paging: Paging) -> Page[Zone]:
    return await page_of(
        tx, Zone, paging, "select id, body from copies where topic = $1", Zone.topic
    )


async def zones_due(tx: Tx) -> list[str]:
    """An event whose unit has yet to be heard of waits for it."""
    sql = """select distinct zone from events where due_at <= $1
             and exists (select from copies where topic = $2 and id = events.unit)"""
    return await tx.column(sql, tx.now, Unit.topic)


async def next_due(tx: Tx, zone: str) -> list[EventRecord]:
    """Each unit's earliest step, since a later one may depend on it."""
    sql = """select distinct on (unit) body::text from events where due_at <= $1 and zone = $2
             order by unit, due_at, start"""
    return await tx.all(EventRecord, sql, tx.now, zone)


async def find(tx: Tx, during: Span, **filters: str | None) -> list[EventRecord]:
    narrowed, values = matching(filters, after=2)
    sql = f"""select body::text from events where "end" > $1 and start < $2 and {narrowed}
              order by start"""
    return await tx.all(EventRecord, sql, during.start, during.end, *values)


async def unfinished(tx: Tx, **filters: str | None) -> list[EventRecord]:
    narrowed, values = matching(filters)
    sql = (
        f"select body::text from events where due_at is not null and {narrowed} order by start, id"
    )
    return await tx.all(EventRecord, sql, *values)


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[EventRecord]:
    narrowed, values = matching(filters, after=2)
    sql = f"""select id, start, body from events where "end" > $1 and start < $2 and {narrowed}"""
    return await page_of(
        tx, EventRecord, paging, sql, during.start, during.end, *values, by=("start", "id")
    )


async def _bearing_on(
    tx: Tx, since: datetime, counted_since: datetime, **filters: str | None
) -> list[EventRecord]:
    """Those that were called and may count against a limit, or whose recovery is not over."""
    narrowed, values = matching(filters, after=3)
    sql = f"""select body::text from events where "end" > $1 and {narrowed}
              and state not in ('planned', 'cancelled')
              and ("end" > $2 or (body ->> 'recovered_at')::timestamptz > $3) order by start"""
    earliest = min(counted_since, since - LONGEST_RECOVERY)
    return await tx.all(EventRecord, sql, earliest, counted_since, since, *values)


async def situations(
    tx: Tx, since: datetime, *, zone: str | None = None, unit: str | None = None
) -> dict[str, Situation]:
    """Of one unit, or of all in a zone, for events that start no earlier than `since`."""
    ahead = Span(since, FOREVER)
    units = await copies.find(tx, Unit, key=unit, zone=zone)
    tariff = await copies.tariff(tx, Month.of(tx.now))
    windows = by_unit(await copies.find(tx, Window, ahead, key=unit, zone=zone))
    declarations = by_unit(await copies.find(tx, Declaration, ahead, key=unit, zone=zone))
    unavailability = by_unit(await copies.find(tx, Unavailability, ahead, key=unit, zone=zone))
    counted = max((limits.reach(e.contract, declarations[e.id]) for e in units), default=MINUTE)
    events = by_unit(await _bearing_on(tx, since, since - counted, unit=unit, zone=zone))
    return {
        each.id: Situation(
            each,
            tariff,
            windows[each.id],
            declarations[each.id],
            unavailability[each.id],
            events[each.id],
        )
        for each in units
    }
