from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

import sqlalchemy as sa

from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.monitoring import rules, tables
from flexdesk_dispatch.monitoring.models import Alert, LiveDelivery, Trouble
from flexdesk_dispatch.monitoring.tables import last_heard, live_readings, watch
from flexdesk_dispatch.notifications.tables import deliveries, notifications
from flexdesk_shared.bus import copies
from flexdesk_shared.db import tables as shared
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.clauses import (
    any_of,
    matching,
)
from flexdesk_shared.db.inserts import insert_if_new, row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, Month, Span, minute_number
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.metering import Baseline, LiveReadings
from flexdesk_shared.messages.register import Unit

READINGS_KEPT = 8 * DAY

_alert = tables.alerts.c
_OPEN = _alert.cleared_at.is_(None)
_MINUTE = sa.bindparam("minute", type_=sa.Integer)
_UNWATCHED = sa.select(_MINUTE).where(watch.c.minute != _MINUTE)


async def add_readings(tx: Tx, batches: Sequence[LiveReadings]) -> None:
    """Notes each unit's latest minute, and keeps the readings that lie in an event."""
    minutes = [minute for batch in batches for minute in batch.minute]
    await tx.connection.execute(
        """with new as (
               select * from unnest($1::text::text[], $2::text::integer[], $3::text::bigint[],
                                    $4::text::bigint[]) as new (unit, minute, power_w, revision)
           ), heard as (
               insert into last_heard (unit, minute)
               select unit, max(minute) from new group by unit order by unit
               on conflict (unit) do update set minute = excluded.minute
               where last_heard.minute < excluded.minute
           )
           insert into live_readings (unit, minute, power_w, revision)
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
    row = live_readings.c
    stored = sa.select(row.unit, row.minute, row.power_w).where(
        any_of(row.unit, (e.unit for e in events)), row.minute >= minute_number(since)
    )
    for unit, minute, power_w in await tx.rows(stored):
        readings[unit][minute] = power_w
    copy_id = [f"{event.unit}/{Month.of(event.start)}" for event in events]
    baselines = await copies.get_many(tx, Baseline, copy_id)
    delivered = (
        sa.select(notifications.c.subject)
        .join(deliveries)
        .where(
            any_of(notifications.c.subject, (event.id for event in events)),
            notifications.c.stale_at.is_not(None),
            deliveries.c.state == "delivered",
        )
    )
    answered = set(await tx.column(delivered))
    return [
        LiveDelivery(
            event=event,
            acknowledged=bool(event.acknowledged_at) or event.id in answered,
            minutes=rules.live_minutes(event, during, baselines.get(name), readings[event.unit]),
        )
        for event, name in zip(events, copy_id, strict=True)
    ]


async def overdue_windows(tx: Tx, minutes: int) -> list[tuple[Window, int | None]]:
    """Windows in force whose unit's reading is that long overdue, and its last minute, if any.

    A meter that is not read each minute, and has never sent a live reading, is not expected to.
    """
    window, unit = shared.copies.alias("accepted"), shared.copies.alias("unit")
    step = unit.c.body["reading_minutes"].astext.cast(sa.Integer)
    is_late = last_heard.c.minute + 1 + step + minutes <= minute_number(tx.now)
    query = (
        sa.select(window.c.body, last_heard.c.minute)
        .join_from(window, unit, (unit.c.topic == Unit.topic) & (unit.c.id == window.c.key))
        .outerjoin(last_heard, last_heard.c.unit == window.c.key)
        .where(window.c.topic == Window.topic, window.c.end > tx.now, window.c.start <= tx.now)
        .where(sa.func.coalesce(is_late, step == 1))
    )
    return [(Window.model_validate(body), minute) for body, minute in await tx.rows(query)]


async def set_open(tx: Tx, troubles: Sequence[Trouble]) -> None:
    """Raises those that are new, and clears the open alerts whose trouble has gone."""
    query = sa.select(_alert.id, _alert.kind, _alert.unit, _alert.event)
    rows = await tx.rows(query.where(_OPEN, _alert.kind != "no_response"))
    still_open = {(kind, unit, event): number for number, kind, unit, event in rows}
    found = {(each.kind, each.unit, each.event): each for each in reversed(troubles)}
    if gone := [number for key, number in still_open.items() if key not in found]:
        await tx.run(
            sa.update(tables.alerts).where(any_of(_alert.id, gone), _OPEN).values(cleared_at=tx.now)
        )
    await raise_alerts(tx, [each for key, each in reversed(found.items()) if key not in still_open])


async def raise_alerts(tx: Tx, troubles: Sequence[Trouble]) -> None:
    """Raises an alert for each, unless one is open already."""
    rows = (row_of(tables.alerts, each, raised_at=tx.now) for each in troubles)
    await tx.run_many(insert_if_new(tables.alerts), rows)


async def was_asked_why(tx: Tx, event: UUID) -> bool:
    return await tx.exists(_alert.event == event, _alert.kind == "no_response")


async def clear_no_response(tx: Tx, event: UUID) -> None:
    await tx.run(
        sa.update(tables.alerts)
        .where(_alert.event == event, _alert.kind == "no_response", _OPEN)
        .values(cleared_at=tx.now)
    )


async def mark_seen(tx: Tx, number: int, name: str) -> Alert | None:
    """Records who saw an alert first. One about something that is over is cleared by being seen."""
    over_at = sa.case((_alert.kind == "no_response", tx.now))
    update = (
        sa.update(tables.alerts)
        .where(_alert.id == number)
        .values(
            seen_by=sa.func.coalesce(_alert.seen_by, name),
            cleared_at=sa.func.coalesce(_alert.cleared_at, over_at),
        )
    )
    return await tx.first(Alert, update.returning(tables.alerts))


async def alerts(tx: Tx, paging: Paging, *, only_open: bool, **filters: object) -> Page[Alert]:
    query = sa.select(tables.alerts).where(matching(tables.alerts, **filters))
    return await read_page(tx, Alert, paging, query.where(_OPEN) if only_open else query)


async def open_counts(tx: Tx) -> dict[str, int]:
    query = sa.select(_alert.kind, sa.func.count()).where(_OPEN).group_by(_alert.kind)
    return {row[0]: row[1] for row in await tx.rows(query)}


async def unwatched_minute(tx: Tx) -> list[int]:
    """This minute, unless trouble has been looked for in it already."""
    return await tx.column(_UNWATCHED, minute=minute_number(tx.now))


async def mark_watched(tx: Tx) -> None:
    """Records that this minute is done and, once an hour, deletes old live readings."""
    minute = minute_number(tx.now)
    last = await tx.value(sa.select(watch.c.minute))
    await tx.run(sa.update(watch).values(minute=minute))
    if last // 60 != minute // 60:
        old = live_readings.c.minute < minute_number(tx.now - READINGS_KEPT)
        await tx.run(sa.delete(live_readings).where(old))
