from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_dispatch.events import limits
from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.events.rules import Situation
from flexdesk_dispatch.events.tables import events
from flexdesk_shared.bus import copies
from flexdesk_shared.db import tables as shared
from flexdesk_shared.db.clauses import (
    constant,
    json_text,
    matching,
    overlapping,
)
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, FOREVER, MINUTE, Month, Span
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window, by_unit
from flexdesk_shared.messages.register import Unit, Zone

LONGEST_RECOVERY = 32 * DAY


_row, _copy = events.c, shared.copies.c
_NOW = sa.bindparam("now", type_=_row.due_at.type)
_BODIES = sa.select(json_text(_row.body))
_ONE = _BODIES.where(_row.id == sa.bindparam("id"))
_ZONES_DUE = (
    sa.select(_row.zone)
    .distinct()
    .where(_row.due_at <= _NOW, sa.exists().where(_copy.topic == Unit.topic, _copy.id == _row.unit))
)
_NEXT_DUE = (
    _BODIES.ext(pg.distinct_on(_row.unit))
    .where(_row.due_at <= _NOW, _row.zone == sa.bindparam("zone"))
    .order_by(_row.unit, _row.due_at, _row.start)
)


async def lock_zone(tx: Tx, zone: str) -> None:
    """Every change to a zone's events starts here, so two instructions cannot both fit a limit."""
    await tx.lock("zone", zone)


async def save(tx: Tx, changed: Sequence[EventRecord]) -> None:
    rows = [row_of(events, each, due_at=_next_step_at(each)) for each in changed]
    await tx.add_rows(events, rows, replacing=("state", "start", "end", "due_at", "body"))


def _next_step_at(event: EventRecord) -> datetime | None:
    return {
        "planned": event.start - event.notice_minutes * MINUTE,
        "instructed": event.start,
        "running": event.end,
    }.get(event.state)


async def event(tx: Tx, event_id: UUID) -> EventRecord | None:
    return await tx.first(EventRecord, _ONE, id=event_id)


async def zones(tx: Tx, paging: Paging) -> Page[Zone]:
    query = sa.select(_copy.id, _copy.body).where(_copy.topic == Zone.topic)
    return await read_page(tx, Zone, paging, query)


async def zones_due(tx: Tx) -> list[str]:
    """The zones with a step to take. An event whose unit has yet to arrive waits for it."""
    return await tx.column(_ZONES_DUE, now=tx.now)


async def next_due(tx: Tx, zone: str) -> list[EventRecord]:
    """Each unit's earliest step, since a later one may depend on it."""
    return await tx.all(EventRecord, _NEXT_DUE, now=tx.now, zone=zone)


async def find(tx: Tx, during: Span, **filters: str | None) -> list[EventRecord]:
    query = _BODIES.where(overlapping(events, during), matching(events, **filters))
    return await tx.all(EventRecord, query.order_by(_row.start))


async def unfinished(tx: Tx, **filters: str | None) -> list[EventRecord]:
    query = _BODIES.where(_row.due_at.is_not(None), matching(events, **filters))
    return await tx.all(EventRecord, query.order_by(_row.start, _row.id))


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[EventRecord]:
    query = sa.select(_row.id, _row.start, _row.body).where(
        overlapping(events, during), matching(events, **filters)
    )
    return await read_page(tx, EventRecord, paging, query, by=("start", "id"))


async def _bearing_on(
    tx: Tx, since: datetime, counted_since: datetime, **filters: str | None
) -> list[EventRecord]:
    """Those that were called and may count against a limit, or whose recovery is not over."""
    given = {name: value for name, value in filters.items() if value is not None}
    earliest = min(counted_since, since - LONGEST_RECOVERY)
    times = {"earliest": earliest, "counted_since": counted_since, "since": since}
    return await tx.all(EventRecord, _called_since(*given), **times, **given)


@cache
def _called_since(*filters: str) -> sa.Select[Any]:
    recovered_at = _row.body["recovered_at"].astext.cast(sa.DateTime(timezone=True))
    return _BODIES.where(
        *(_row[name] == sa.bindparam(name) for name in filters),
        _row.state.not_in([constant("planned"), constant("cancelled")]),
        _row.end > sa.bindparam("earliest"),
        (_row.end > sa.bindparam("counted_since")) | (recovered_at > sa.bindparam("since")),
    ).order_by(_row.start)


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
    called = by_unit(await _bearing_on(tx, since, since - counted, unit=unit, zone=zone))
    return {
        each.id: Situation(
            each,
            tariff,
            windows[each.id],
            declarations[each.id],
            unavailability[each.id],
            called[each.id],
        )
        for each in units
    }
