from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.monitoring import rules
from flexdesk_dispatch.monitoring.models import Alert, LiveDelivery, Trouble
from flexdesk_shared.bus import copies
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, Month, Span, minute_number
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.metering import Baseline, LiveReadings
from flexdesk_shared.messages.register import Unit

READINGS_KEPT = 8 * DAY


async def hear(tx: Tx, batches: Sequence[LiveReadings]) -> None:
    """Notes when each unit was last heard, and keeps the readings that lie in an event."""
    minutes = [minute for batch in batches for minute in batch.minute]
    await tx.run(
        """with new as (
               select * from unnest($1::text::text[], $2::text::integer[], $3::text::bigint[],
                                    $4::text::bigint[]) as new (unit, minute, power_w, revision)
           ), heard as (
               insert into last_heard select unit, max(minute) from new group by unit order by unit
               on conflict (unit) do update set minute = excluded.minute
               where last_heard.minute < excluded.minute
           )
           insert into live_readings
           select distinct on (unit, minute) new.* from new join events using (unit)
           where state in ('instructed', 'running', 'ended')
           and "end" > to_timestamp($5 * 60.0) and start <= to_timestamp($6 * 60.0)
           and to_timestamp(minute * 60.0) >= start and to_timestamp(minute * 60.0) < "end"
           order by unit, minute, revision desc on conflict (unit, minute)
           do update set power_w = excluded.power_w, revision = excluded.revision
           where live_readings.revision < excluded.revision""",
        array_text([unit for batch in batches for unit in batch.unit]),
        array_text(minutes),
        array_text([power_w for batch in batches for power_w in batch.power_w]),
        array_text([batch.revision for batch in batches for _ in batch.unit]),
        min(minutes),
        max(minutes),
    )


async def live(tx: Tx, events: Sequence[EventRecord], since: datetime) -> list[LiveDelivery]:
    during = Span(since, tx.now)
    readings: dict[str, dict[int, int]] = defaultdict(dict)
    sql = "select unit, minute, power_w from live_readings where unit = any($1) and minute >= $2"
    for unit, minute, power_w in await tx.rows(sql, [e.unit for e in events], minute_number(since)):
        readings[unit][minute] = power_w
    filed_as = [f"{event.unit}/{Month.of(event.start)}" for event in events]
    baselines = await copies.get_many(tx, Baseline, filed_as)
    answered = set(
        await tx.column(
            """select subject from notifications join deliveries on notification = notifications.id
               where subject = any($1) and stale_at is not null and state = 'delivered'""",
            [event.id for event in events],
        )
    )
    return [
        LiveDelivery(
            event=event,
            acknowledged=bool(event.acknowledged_at) or event.id in answered,
            minutes=rules.live_minutes(event, during, baselines.get(name), readings[event.unit]),
        )
        for event, name in zip(events, filed_as, strict=True)
    ]


async def overdue_windows(tx: Tx, minutes: int) -> list[tuple[Window, int | None]]:
    """Windows in force whose unit's reading is that long overdue, and its last minute, if any.

    A meter that is not read each minute, and has never sent a live reading, is not expected to.
    """
    rows = await tx.rows(
        """select accepted.body, minute from copies as accepted
           join copies as unit on unit.topic = $2 and unit.id = accepted.key
           left join last_heard on last_heard.unit = accepted.key,
           lateral (select (unit.body ->> 'reading_minutes')::integer as step) as meter
           where accepted.topic = $1 and accepted."end" > $3 and accepted.start <= $3
           and coalesce(minute + 1 + step + $5 <= $4, step = 1)""",
        Window.topic,
        Unit.topic,
        tx.now,
        minute_number(tx.now),
        minutes,
    )
    return [(Window.model_validate(body), minute) for body, minute in rows]


async def set_open(tx: Tx, troubles: Sequence[Trouble]) -> None:
    """Raises those that are new, and clears the standing alerts that are not among them."""
    await tx.run(
        """update alerts set cleared_at = $2 where cleared_at is null and kind <> 'no_response'
           and (kind, unit, coalesce(event::text, '')) not in (
               select kind, unit, coalesce(event, '')
               from jsonb_to_recordset($1) as now (kind text, unit text, event text))""",
        troubles,
        tx.now,
    )
    await raise_alerts(tx, troubles)


async def raise_alerts(tx: Tx, troubles: Sequence[Trouble]) -> None:
    """Not by `not exists`, which may read every open alert for each of these."""
    await tx.run(
        """insert into alerts (kind, unit, participant, zone, event, detail, raised_at)
           select *, $2 from jsonb_to_recordset($1) as new (
               kind text, unit text, participant text, zone text, event uuid, detail text)
           where (select id from alerts where cleared_at is null and kind = new.kind
                  and unit = new.unit and coalesce(event::text, '') = coalesce(new.event::text, '')
           ) is null
           on conflict do nothing""",
        troubles,
        tx.now,
    )


async def was_asked_why(tx: Tx, event: UUID) -> bool:
    sql = "select exists (select from alerts where event = $1 and kind = 'no_response')"
    return bool(await tx.value(sql, event))


async def clear_no_response(tx: Tx, event: UUID) -> None:
    sql = """update alerts set cleared_at = $2
             where event = $1 and kind = 'no_response' and cleared_at is null"""
    await tx.run(sql, event, tx.now)


async def mark_seen(tx: Tx, number: int, name: str) -> Alert | None:
    """An alert about something that is over is cleared by being seen."""
    sql = """update alerts set seen_by = coalesce(seen_by, $2), cleared_at = coalesce(
                 cleared_at, case when kind = 'no_response' then $3::timestamptz end)
             where id = $1 returning *"""
    return await tx.first(Alert, sql, number, name, tx.now)


async def alerts(tx: Tx, paging: Paging, *, only_open: bool, **filters: object) -> Page[Alert]:
    narrowed, values = matching(filters)
    sql = f"select * from alerts where {narrowed}" + (
        " and cleared_at is null" if only_open else ""
    )
    return await page_of(tx, Alert, paging, sql, *values)


async def open_counts(tx: Tx) -> dict[str, int]:
    sql = "select kind, count(*) from alerts where cleared_at is null group by kind"
    return {row["kind"]: row["count"] for row in await tx.rows(sql)}


async def unwatched_minute(tx: Tx) -> list[int]:
    return await tx.column(
        "select $1::integer from watch where minute <> $1", minute_number(tx.now)
    )


async def mark_watched(tx: Tx) -> None:
    minute = minute_number(tx.now)
    last = await tx.value("select minute from watch")
    await tx.run("update watch set minute = $1", minute)
    if last // 60 != minute // 60:
        sql = "delete from live_readings where minute < $1"
        await tx.run(sql, minute_number(tx.now - READINGS_KEPT))
