from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from functools import cache
from typing import Any, Literal, TypeVar
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_dispatch.events import limits
from flexdesk_dispatch.events.cautions import Cautions
from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.events.rules import NO_CAUTIONS, Situation
from flexdesk_dispatch.events.tables import events
from flexdesk_shared.bus import copies
from flexdesk_shared.db import tables as shared
from flexdesk_shared.db.clauses import (
    any_of,
    constant,
    json_text,
    matching,
    overlapping,
)
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, FOREVER, MINUTE, Month, Span
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.conflicts import KnownConflict, KnownConflicts
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window, by_unit
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.register import Limits, Unit, Zone

S = TypeVar("S", bound=State)
By = Literal["unit", "zone"]

LONGEST_RECOVERY = 32 * DAY


_row, _copy = events.c, shared.copies.c
_NOW = sa.bindparam("now", type_=_row.due_at.type)
_COPIES_BY: dict[By, Literal["key", "zone"]] = {"unit": "key", "zone": "zone"}
_NAMES = sa.bindparam("names", type_=pg.ARRAY(sa.Text))
_BODIES = sa.select(json_text(_row.body))
_ONE = _BODIES.where(_row.id == sa.bindparam("id"))
_ZONES_DUE = (
    sa.select(_row.zone)
    .distinct()
    .where(_row.due_at <= _NOW, sa.exists().where(_copy.topic == Unit.topic, _copy.id == _row.unit))
)
_NEXT_DUE = (
    _BODIES.ext(pg.distinct_on(_row.unit))
    .where(_row.due_at <= _NOW, _row.zone == sa.any_(_NAMES))
    .order_by(_row.unit, _row.due_at, _row.start)
)
_LIMITS = tuple(name for name in Limits.model_fields if name in Declaration.model_fields)


async def lock_zones(tx: Tx, zones: Iterable[str]) -> None:
    """Every change to a zone's events starts here, so two instructions cannot both fit a limit."""
    await tx.lock_each("zone", zones)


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


async def next_due(tx: Tx, zones: Sequence[str]) -> list[EventRecord]:
    """Each unit's earliest step, since a later one may depend on it."""
    return await tx.all(EventRecord, _NEXT_DUE, now=tx.now, names=zones)


async def of_units(tx: Tx, units: Iterable[str], during: Span) -> list[EventRecord]:
    query = _BODIES.where(any_of(_row.unit, units), overlapping(events, during))
    return await tx.all(EventRecord, query.order_by(_row.start))


async def unfinished_of(tx: Tx, by: By, names: Iterable[str]) -> list[EventRecord]:
    query = _BODIES.where(_row.due_at.is_not(None), any_of(_row[by], names))
    return await tx.all(EventRecord, query.order_by(_row.start, _row.id))


async def unfinished(tx: Tx, **filters: str | None) -> list[EventRecord]:
    query = _BODIES.where(_row.due_at.is_not(None), matching(events, **filters))
    return await tx.all(EventRecord, query.order_by(_row.start, _row.id))


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[EventRecord]:
    query = sa.select(_row.id, _row.start, _row.body).where(
        overlapping(events, during), matching(events, **filters)
    )
    return await read_page(tx, EventRecord, paging, query, by=("start", "id"))


@cache
def _called_since(by: By) -> sa.Select[Any]:
    """Events that were called and may count against a limit, or whose recovery is not over."""
    recovered_at = _row.body["recovered_at"].astext.cast(sa.DateTime(timezone=True))
    return _BODIES.where(
        _row[by] == sa.any_(_NAMES),
        _row.state.not_in([constant("planned"), constant("cancelled")]),
        _row.end > sa.bindparam("earliest"),
        (_row.end > sa.bindparam("counted_since")) | (recovered_at > sa.bindparam("since")),
    ).order_by(_row.start)


@cache
def _hindering(by: By) -> sa.CompoundSelect[str, str, datetime, str]:
    """A set-point names no zone, so a zone's are found among those that have yet to end."""
    states = sa.select(_copy.topic, json_text(_copy.body), _copy.start, _copy.id).where(
        _copy.end > sa.bindparam("since")
    )
    named, unit = _copy[_COPIES_BY[by]] == sa.any_(_NAMES), shared.copies.alias("unit").c
    in_zone = sa.exists().where(
        unit.topic == constant(Unit.topic), unit.id == _copy.key, unit.zone == sa.any_(_NAMES)
    )
    return sa.union_all(
        states.where(_copy.topic == constant(Unavailability.topic), named),
        states.where(
            _copy.topic == constant(KnownConflicts.topic),
            named,
            _copy.start < sa.bindparam("until"),
        ),
        states.where(
            _copy.topic == constant(Position.topic),
            named if by == "unit" else in_zone,
            _copy.body["limit_w"].astext.is_not(None),
        ),
    ).order_by("start", "id")


async def _hindrances(
    tx: Tx, since: datetime, until: datetime, by: By, names: Collection[str]
) -> tuple[dict[str, list[Unavailability]], dict[str, Cautions]]:
    """Units' unavailability, conflicts and set-points. One query keeps an instruction quick."""
    rows = await tx.rows(_hindering(by), since=since, until=until, names=list(names))

    def of_kind(kind: type[S]) -> list[S]:
        return [copies.parsed(kind, text) for topic, text, *_ in rows if topic == kind.topic]

    conflicts: dict[str, list[KnownConflict]] = defaultdict(list)
    set_points: dict[str, list[Position]] = defaultdict(list)
    for known in of_kind(KnownConflicts):
        conflicts[known.unit] += known.conflicts
    for position in of_kind(Position):
        set_points[position.unit].append(position)
    cautions = {
        name: Cautions(conflicts[name], set_points[name]) for name in {*conflicts, *set_points}
    }
    return by_unit(of_kind(Unavailability)), cautions


async def situation(tx: Tx, since: datetime, unit: str) -> Situation:
    return (await situations(tx, since, "unit", [unit]))[unit]


async def situations(
    tx: Tx, since: datetime, by: By, names: Collection[str], until: datetime = FOREVER
) -> dict[str, Situation]:
    """Of some units, or of all in some zones, for events that start from `since` to `until`."""
    ahead, column = Span(since, FOREVER), _COPIES_BY[by]
    units = await copies.find_for(tx, Unit, ahead, column, names)
    tariff = await copies.tariff(tx, Month.of(tx.now))
    windows = by_unit(await copies.find_for(tx, Window, ahead, column, names))
    declarations = by_unit(
        await copies.find_for(tx, Declaration, Span(since, until), column, names, _LIMITS)
    )
    unavailability, cautions = await _hindrances(tx, since, until, by, names)
    counted = max((limits.reach(e.binding, declarations[e.id]) for e in units), default=MINUTE)
    times = {
        "since": since,
        "counted_since": since - counted,
        "earliest": since - max(counted, LONGEST_RECOVERY),
    }
    called = by_unit(await tx.all(EventRecord, _called_since(by), names=list(names), **times))
    return {
        each.id: Situation(
            each,
            tariff,
            windows[each.id],
            declarations[each.id],
            unavailability[each.id],
            called[each.id],
            cautions.get(each.id, NO_CAUTIONS),
        )
        for each in units
    }
