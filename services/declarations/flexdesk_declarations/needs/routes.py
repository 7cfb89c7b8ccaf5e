import asyncio
from datetime import date
from uuid import UUID, uuid4

from fastapi import Request

from flexdesk_declarations.acceptance import actions as acceptance
from flexdesk_declarations.acceptance import bounds
from flexdesk_declarations.availability import store as availability
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.diary import store as declarations
from flexdesk_declarations.diary.rules import check_service
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.needs import rules, store
from flexdesk_declarations.needs.models import Need, NewSignpost, Proposal, Signpost
from flexdesk_declarations.register import store as register
from flexdesk_declarations.windows import store as windows
from flexdesk_declarations.windows.periods import as_contracted
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import week_span
from flexdesk_shared.messages.diary import Window, by_unit
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.products import ServiceName
from flexdesk_shared.reliability import Reliability, looking_back
from flexdesk_shared.web.access import Anyone, ControlRoom, Staff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, begin, new_router, runtime_of

router = new_router("needs")


@router.post("/zones/{zone}/proposals", status_code=201)
async def propose_cover(zone: Id, need: Need, caller: ControlRoom, request: Request) -> Proposal:
    """The cheapest windows that cover a need, with reasons and any shortfall. It accepts none."""
    week = rules.week_of_need(need)
    async with runtime_of(request).db.transaction() as look:
        check_service(await register.zone(look, zone), need.service)
        Timetable.current().check_locked(week, look.now)
        sellers = await _sellers(look, zone, need.service, week)
    proposal = await asyncio.to_thread(rules.proposal, zone, need, sellers, look.now)
    await store.save_proposal(await begin(request), proposal)
    return proposal


@router.get("/proposals/{proposal}")
async def read_proposal(proposal: UUID, caller: Staff, tx: Transaction) -> Proposal:
    return await store.proposal(tx, proposal)


@router.post("/proposals/{proposal}/accept", status_code=201)
async def accept_proposal(proposal: UUID, caller: ControlRoom, tx: Transaction) -> list[Window]:
    """Accepts all its windows or, if any can no longer be had, none."""
    await tx.lock("proposal", proposal)
    found = await store.proposal(tx, proposal)
    if found.accepted_at or not found.windows:
        raise NotAllowed("it has been accepted" if found.accepted_at else "it proposes no window")
    week = week_span(rules.week_of_need(found.need))
    unavailable = by_unit(await availability.in_zone(tx, found.zone, week))
    for window in found.windows:
        if any(entry.span.overlaps(window.span) for entry in unavailable[window.unit]):
            raise NotAllowed(f"{window.unit} has since become unavailable; ask for a new proposal")
    await store.save_proposal(tx, found.but(accepted_at=tx.now))
    return await acceptance.accept(tx, found.windows)


@router.post("/signposts", status_code=201)
async def add_signpost(new: NewSignpost, caller: ControlRoom, tx: Transaction) -> Signpost:
    """Tells everyone of a need that is likely, so that they can declare for it."""
    await register.zone(tx, new.zone)
    signpost = Signpost(**dict(new), id=uuid4(), posted_at=tx.now)
    await store.add_signpost(tx, signpost)
    return signpost


@router.get("/signposts")
async def list_signposts(
    caller: Anyone,
    tx: Transaction,
    paging: Paged,
    during: During,
    zone: Id | None = None,
    service: ServiceName | None = None,
) -> Page[Signpost]:
    return await store.signposts(tx, paging, during, zone=zone, service=service)


@router.delete("/signposts/{signpost}", status_code=204)
async def remove_signpost(signpost: UUID, caller: ControlRoom, tx: Transaction) -> None:
    await store.remove_signpost(tx, signpost)


async def _sellers(tx: Tx, zone: str, service: str, week: date) -> list[rules.Seller]:
    reliability = Reliability(await copies.find(tx, StatementIssued, looking_back(tx.now)))
    unavailable = by_unit(await availability.in_zone(tx, zone, week_span(week)))
    units = await register.lock_units(tx, await register.unit_names(tx, [zone]))
    await diary.catch_up(tx, units.values())
    declared = await declarations.of_week(tx, units, week)
    prices = await register.price_lists(tx, units.values())
    accepted = await windows.of_units(tx, units, week_span(week))
    limited = await bounds.of_units(tx, units.values(), declared.values(), week_span(week))
    return [
        rules.Seller(
            unit,
            offer.but(periods=as_contracted(offer.periods, unit, service, prices[name])),
            prices[name],
            accepted[name],
            [each.span for each in unavailable[name]],
            reliability.of(name),
            limited[name][0] if name in limited else None,
        )
        for name, unit in units.items()
        if (offer := declared.get((name, service)))
    ]
