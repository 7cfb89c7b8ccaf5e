"""Moves events on as their times come: planned, instructed, running, ended."""

from flexdesk_dispatch.events import actions, rules, schedule, store
from flexdesk_dispatch.events.models import EventRecord
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job


async def advance(tx: Tx, zone: str) -> None:
    """Locks the zone and takes every step that is due, so that what follows sees it as it is."""
    await store.lock_zone(tx, zone)
    while due := await store.next_due(tx, zone):
        only = due[0].unit if len(due) == 1 else None
        known = await store.situations(tx, min(event.start for event in due), zone=zone, unit=only)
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


advance_events = Job("advance_events", store.zones_due, advance)
