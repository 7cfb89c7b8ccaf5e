from uuid import UUID

from flexdesk_dispatch.events import actions, jobs, rules, store
from flexdesk_dispatch.events.models import EventRecord, Extension, Instruction, Stop
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.messages.dispatch import EventState
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import ServiceName
from flexdesk_shared.web.access import ControlRoom, Owner, OwnerOrStaff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Handling, Transaction, new_router

router = new_router("events")


@router.post("/events", status_code=201)
@Handling(urgent=True)
async def instruct_unit(wanted: Instruction, caller: ControlRoom, tx: Transaction) -> EventRecord:
    """Calls a unit. The answer says when the event will end, and why then."""
    unit = caller.own(await copies.get(tx, Unit, wanted.unit), "unit", wanted.unit, where="unit")
    await store.lock_zones(tx, [unit.zone])
    situation = await store.situation(tx, tx.now, unit.id)
    (event,) = await actions.commit(tx, [(None, rules.instructed(situation, wanted, tx.now))])
    return event


@router.get("/events")
async def list_events(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    during: During,
    participant: Id | None = None,
    zone: Id | None = None,
    unit: Id | None = None,
    service: ServiceName | None = None,
    state: EventState | None = None,
) -> Page[EventRecord]:
    filters = {"zone": zone, "unit": unit, "service": service, "state": state}
    return await store.page(tx, paging, during, participant=caller.narrowed(participant), **filters)


@router.get("/events/{event}")
async def read_event(event: UUID, caller: OwnerOrStaff, tx: Transaction) -> EventRecord:
    return caller.own(await store.event(tx, event), "event", event)


@router.post("/events/{event}/stop")
@Handling(urgent=True)
async def stop_event(
    event: UUID, caller: ControlRoom, tx: Transaction, stop: Stop | None = None
) -> EventRecord:
    """Ends it at the end of this minute, or of its least run. Before its start, cancels it."""
    found = await _up_to_date(tx, event, caller)
    cause = rules.by_control_room("a stop", stop)
    return (await actions.commit(tx, [(found, rules.stopped(found, tx.now, cause))]))[0]


@router.post("/events/{event}/cancel")
@Handling(urgent=True)
async def cancel_event(
    event: UUID, caller: ControlRoom, tx: Transaction, stop: Stop | None = None
) -> EventRecord:
    """Calls off an event that has not started. Its window keeps its fee."""
    found = await _up_to_date(tx, event, caller)
    if found.state == "cancelled":
        return found
    if tx.now >= found.start:
        raise NotAllowed("the event has started, so it can only be stopped")
    cause = rules.by_control_room("a cancellation", stop)
    return (await actions.commit(tx, [(found, rules.called_off(found, cause))]))[0]


@router.post("/events/{event}/extend")
@Handling(urgent=True)
async def extend_event(
    event: UUID, extension: Extension, caller: ControlRoom, tx: Transaction
) -> EventRecord:
    found = await _up_to_date(tx, event, caller)
    situation = await store.situation(tx, found.start, found.unit)
    longer = rules.extended(situation, found, extension.end, tx.now, extension.late_agreed)
    return (await actions.commit(tx, [(found, longer)]))[0]


@router.post("/events/{event}/acknowledge")
async def acknowledge_event(event: UUID, caller: Owner, tx: Transaction) -> EventRecord:
    """Says that the instruction was received. A webhook that is answered with a 2xx does too."""
    found = await actions.locked_event(tx, event, caller)
    found = found.but(acknowledged_at=found.acknowledged_at or tx.now)
    await store.save(tx, [found])
    return found


@router.put("/events/{event}/reason")
async def explain_event(event: UUID, given: Reason, caller: Owner, tx: Transaction) -> EventRecord:
    """The participant's reason for not responding."""
    found = (await actions.locked_event(tx, event, caller)).but(participant_reason=given.reason)
    await store.save(tx, [found])
    return found


async def _up_to_date(tx: Tx, event: UUID, caller: Caller) -> EventRecord:
    await jobs.advance(tx, [caller.own(await store.event(tx, event), "event", event).zone])
    return caller.own(await store.event(tx, event), "event", event)
