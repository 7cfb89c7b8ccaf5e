"""Every version of each closed event, so that an old revision can always be explained."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from uuid import UUID

from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.columns import Column
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import ClosedEvent

WHOLE = "select version, event, readings_w, baseline_w, held_because from closed_events as known"
IS_LATEST = "not exists (select from closed_events where id = known.id and version > known.version)"


class _Listed(Model):
    id: UUID
    version: int
    start: datetime


async def add(tx: Tx, closed: Sequence[ClosedEvent]) -> list[tuple[str, datetime]]:
    """Returns the participant and the start of each that was not a repeat."""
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
    added = await tx.rows(
        """insert into closed_events
           select * from unnest($1::uuid[], $2::integer[], $3::text[], $4::text[],
               $5::timestamptz[], $6::timestamptz[], $7::text[], $8::bytea[], $9::bytea[],
               $10::text[])
           on conflict do nothing returning participant, start""",
        *zip(*rows, strict=True),
    )
    return [(participant, start) for participant, start in added]


async def latest(tx: Tx, participant: str, during: Span) -> list[ClosedEvent]:
    sql = f"""{WHOLE} where participant = $1 and "end" > $2 and start < $3 and {IS_LATEST}"""
    return await _read(tx, sql, participant, during.start, during.end)


async def versions(tx: Tx, event: UUID) -> list[ClosedEvent]:
    return await _read(tx, f"{WHOLE} where id = $1 order by version", event)


async def at(tx: Tx, versions: Mapping[UUID, int]) -> list[ClosedEvent]:
    sql = f"""{WHOLE} join unnest($1::uuid[], $2::integer[]) as wanted (id, version)
              using (id, version) order by start, id"""
    return await _read(tx, sql, list(versions), list(versions.values()))


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[ClosedEvent]:
    """The latest version of each."""
    narrowed, values = matching(filters, after=2)
    sql = f"""select id, version, start from closed_events as known
              where "end" > $1 and start < $2 and {narrowed} and {IS_LATEST}"""
    listed = await page_of(
        tx, _Listed, paging, sql, during.start, during.end, *values, by=("start", "id")
    )
    found = await at(tx, {each.id: each.version for each in listed.items})
    return Page(items=found[::-1] if paging.reverse else found, next_cursor=listed.next_cursor)


async def _read(tx: Tx, sql: str, *args: object) -> list[ClosedEvent]:
    return [
        ClosedEvent(
            version=version,
            event=Event.model_validate_json(event),
            readings_w=Column(readings_w),
            baseline_w=Column(baseline_w) if baseline_w else None,
            held_because=held_because,
        )
        for version, event, readings_w, baseline_w, held_because in await tx.rows(sql, *args)
    ]
