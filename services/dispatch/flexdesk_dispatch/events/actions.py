"""Every change to an event goes through `commit`: stored, published, and its participant told."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from uuid import UUID

from flexdesk_dispatch.events import store
from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.notifications import store as notifications
from flexdesk_dispatch.notifications.models import News, NewsType
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.products import PRODUCTS

Change = tuple[EventRecord | None, EventRecord]
"""An event as it was, if it existed, and as it is to be."""


async def locked_event(tx: Tx, event_id: UUID, caller: Caller) -> EventRecord:
    await store.lock_zones(
        tx, [caller.own(await store.event(tx, event_id), "event", event_id).zone]
    )
    return caller.own(await store.event(tx, event_id), "event", event_id)


async def commit(tx: Tx, changes: Iterable[Change]) -> list[EventRecord]:
    """Stores, publishes and tells of each change, and returns the events. Lock the zone first."""
    events, changed, messages, news, stale = [], [], [], [], {}
    for before, after in changes:
        if before != after:
            types = list(_to_tell(before, after, tx.now))
            after = after.but(
                version=before.version + 1 if before else 1,
                stop_sent=after.stop_sent or "event.stop" in types,
            )
            changed.append(after)
            over = after.stop_sent or after.state == "cancelled"
            stale[after.id] = min(tx.now, after.end) if over else after.end
            messages.append(after.message)
            news += [_news(each, messages[-1], stale[after.id]) for each in types]
        events.append(after)
    if changed:
        await store.save(tx, changed)
        if moved := {event.id: stale[event.id] for event in changed if event.version > 1}:
            await notifications.set_stale_at(tx, moved)
        await notifications.add(tx, news)
        await tx.publish(*messages)
    return events


def _to_tell(before: EventRecord | None, after: EventRecord, now: datetime) -> Iterator[NewsType]:
    was = before.state if before else None
    scheduled = PRODUCTS[after.service].dispatch == "scheduled"
    if after.state == "cancelled":
        yield "event.cancelled"
    elif after.state == "instructed" and was != "instructed":
        yield "event.reminder" if scheduled else "event.start"
    elif after.state == "running" and was == "instructed" and scheduled:
        yield "event.start"
    elif after.state == "ended" and not after.stop_sent:
        yield "event.stop"
    elif before and after.is_called and after.end != before.end:
        yield "event.stop" if after.end - now <= MINUTE else "event.changed"


def _news(kind: NewsType, event: Event, stale_at: datetime) -> News:
    goes_stale = kind in ("event.reminder", "event.start", "event.changed")
    return News(
        kind,
        event.participant,
        event,
        event.unit,
        event.id,
        stale_at if goes_stale else None,
    )
