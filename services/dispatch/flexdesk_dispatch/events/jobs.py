"""Moves events on as their times come: planned, instructed, running, ended."""

from collections.abc import Sequence

from flexdesk_dispatch.events import actions, rules, schedule, store
from flexdesk_dispatch.events.models import EventRecord
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import in_batches


async def advance(tx: Tx, zones: Sequence[str]) -> None:
    """Locks zones and takes every step that is due, so that what follows sees them as they are."""
    await store.lock_zones(tx, zones)
    while due := await store.next_due(tx, zones):
        since = min(event.start for event in due)
        known = await store.situations(tx, since, "unit", {event.unit for event in due})
        steps = [(e, _next(known[e.unit], e, tx)) for e in due if e.unit in known]
        if not steps:
            return
        await actions.commit(tx, steps)


def _next(situation: rules.Situation, event: EventRecord, tx: Tx) -> EventRecord:
    if event.state == "planned":
        return schedule.confirmed(situation, event, tx.now)
    if event.state == "instructed":
        return event.but(state="running")
    return rules.finished(situation, event)


advance_events = in_batches("advance_events", store.zones_due, advance, batch=20, urgent=True)
