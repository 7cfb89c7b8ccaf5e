from collections.abc import Mapping, Sequence
from datetime import datetime
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_settlement.closed_events.tables import closed_events
from flexdesk_shared.db.clauses import as_given, given_rows, matching, overlapping, unnest
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Row, Tx
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.columns import Column
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import ClosedEvent

_row, _later = closed_events.c, closed_events.alias("later").c
_GIVEN = given_rows(*_row)
_ADD_IF_NEW = (
    pg.insert(closed_events)
    .from_select(list(_row), sa.select(_GIVEN))
    .on_conflict_do_nothing()
    .returning(_row.participant, _row.start)
)
_EVENTS = sa.select(_row.version, _row.event, _row.readings_w, _row.baseline_w, _row.held_because)
_IS_LATEST = ~sa.exists().where(_later.id == _row.id, _later.version > _row.version)


class _Listed(Model):
    id: UUID
    version: int
    start: datetime


async def add(tx: Tx, closed: Sequence[ClosedEvent]) -> list[tuple[str, datetime]]:
    """Stores the versions that are new, and returns the participant and the start of each."""
    rows = [
        (
            each.event.id,
            each.version,
            each.event.participant,
            each.event.unit,
            each.event.start,
            each.event.end,
            each.event.model_dump_json(),
            each.readings_w.packed,
            each.baseline_w.packed if each.baseline_w else None,
            each.held_because,
        )
        for each in closed
    ]
    added = await tx.rows(_ADD_IF_NEW, **as_given(_GIVEN, rows))
    return [(participant, start) for participant, start in added]


async def latest(tx: Tx, participant: str, during: Span) -> list[ClosedEvent]:
    own = _EVENTS.where(_row.participant == participant, overlapping(closed_events, during))
    return _unpacked(await tx.rows(own.where(_IS_LATEST)))


async def versions(tx: Tx, event: UUID) -> list[ClosedEvent]:
    return _unpacked(await tx.rows(_EVENTS.where(_row.id == event).order_by(_row.version)))


async def at(tx: Tx, versions: Mapping[UUID, int]) -> list[ClosedEvent]:
    """Each of these events at the version given, earliest first."""
    wanted = unnest({_row.id: versions.keys(), _row.version: versions.values()}).c
    query = _EVENTS.where(_row.id == wanted.id, _row.version == wanted.version)
    return _unpacked(await tx.rows(query.order_by(_row.start, _row.id)))


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[ClosedEvent]:
    """A page of events, each at its latest version."""
    query = sa.select(_row.id, _row.version, _row.start).where(
        overlapping(closed_events, during), matching(closed_events, **filters), _IS_LATEST
    )
    listed = await read_page(tx, _Listed, paging, query, by=("start", "id"))
    found = await at(tx, {each.id: each.version for each in listed.items})
    return Page(items=found[::-1] if paging.reverse else found, next_cursor=listed.next_cursor)


def _unpacked(rows: Sequence[Row]) -> list[ClosedEvent]:
    return [
        ClosedEvent(
            version=version,
            event=Event.model_validate_json(event),
            readings_w=Column(readings_w),
            baseline_w=Column(baseline_w) if baseline_w else None,
            held_because=held_because,
        )
        for version, event, readings_w, baseline_w, held_because in rows
    ]
