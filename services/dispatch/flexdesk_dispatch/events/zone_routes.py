import asyncio

from flexdesk_dispatch.events import actions, headroom, jobs, merit, rules, store
from flexdesk_dispatch.events.models import (
    Call,
    EventRecord,
    MeritOrder,
    PassedOver,
    Stop,
    ZoneDispatch,
    ZoneInstruction,
    ZoneState,
)
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import ManyFaults, NotAllowed, NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import Zone
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.money import show_mw
from flexdesk_shared.products import Direction, ServiceName
from flexdesk_shared.reliability import Reliability, looking_back
from flexdesk_shared.web.access import ControlRoom, Staff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Handling, Transaction, new_router

router = new_router("zones")


@router.get("/zones")
async def list_zone_states(caller: Staff, tx: Transaction, paging: Paged) -> Page[ZoneState]:
    """Every zone, with the power that could be called now. It needs no other service."""
    zones = await store.zones(tx, paging)
    return Page(items=await _states_of(tx, zones.items), next_cursor=zones.next_cursor)


@router.get("/zones/{zone}")
async def read_zone_state(zone: Id, caller: Staff, tx: Transaction) -> ZoneState:
    return (await _states_of(tx, [await _known(tx, zone)]))[0]


async def _states_of(tx: Tx, zones: list[Zone]) -> list[ZoneState]:
    until = tx.now + headroom.STARTS_WITHIN
    known = await store.situations(tx, tx.now, "zone", [each.id for each in zones], until)
    return await asyncio.to_thread(headroom.states_of, zones, known.values(), tx.now)


@router.get("/zones/{zone}/merit-order")
async def read_merit_order(
    zone: Id,
    service: ServiceName,
    caller: Staff,
    tx: Transaction,
    direction: Direction = "demand_down",
) -> MeritOrder:
    """What could be called now, in the order in which it would be."""
    possible, passed_over, reliability = await _rank(
        tx, zone, Call(service=service, direction=direction)
    )
    return MeritOrder(
        candidates=[merit.as_candidate(event, reliability) for event in possible],
        passed_over=passed_over,
        available_w=sum(map(merit.power_of, possible)),
    )


@router.post("/zones/{zone}/events", status_code=201)
@Handling(urgent=True)
async def instruct_zone(
    zone: Id, wanted: ZoneInstruction, caller: ControlRoom, tx: Transaction
) -> ZoneDispatch:
    """Calls units in merit order until the power is met. Any shortfall is in the answer."""
    await store.lock_zones(tx, [zone])
    possible, passed_over, _ = await _rank(tx, zone, wanted)
    if not possible:
        causes = "".join(f"\n{each.cause}" for each in passed_over[: ManyFaults.SHOWN])
        raise NotAllowed(f"no unit in {zone} can give any of the {show_mw(wanted.power_w)}{causes}")
    events = await actions.commit(tx, [(None, e) for e in merit.chosen(possible, wanted.power_w)])
    shortfall_w = max(0, wanted.power_w - sum(map(merit.power_of, events)))
    return ZoneDispatch(events=events, passed_over=passed_over, shortfall_w=shortfall_w)


@router.post("/zones/{zone}/stop")
@Handling(urgent=True)
async def stop_zone(
    zone: Id, caller: ControlRoom, tx: Transaction, stop: Stop | None = None
) -> list[EventRecord]:
    """Stops all that is running, and cancels all that is instructed. Planned events stay."""
    await _known(tx, zone)
    await jobs.advance(tx, [zone])
    cause = rules.by_control_room("a stop of the whole zone", stop)
    called = [event for event in await store.unfinished(tx, zone=zone) if event.is_called]
    return await actions.commit(tx, [(e, rules.stopped(e, tx.now, cause)) for e in called])


async def _rank(
    tx: Tx, zone: str, call: Call
) -> tuple[list[EventRecord], list[PassedOver], Reliability]:
    await _known(tx, zone)
    situations = await store.situations(tx, tx.now, "zone", [zone])
    reliability = Reliability(await copies.find(tx, StatementIssued, looking_back(tx.now)))
    return *merit.ranked(situations.values(), call, reliability, tx.now), reliability


async def _known(tx: Tx, zone: str) -> Zone:
    if found := await copies.get(tx, Zone, zone):
        return found
    raise NotFound("zone", zone)
