from flexdesk_declarations.homes import store as homes
from flexdesk_declarations.register import rules, store
from flexdesk_declarations.register.models import (
    NewUnit,
    NewZone,
)
from flexdesk_declarations.registration import actions, amending
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import (
    Unit,
    UnitDetails,
    Zone,
    ZoneDetails,
)
from flexdesk_shared.web.access import Admin, Anyone, OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("register")


@router.post("/zones", status_code=201)
async def add_zone(new: NewZone, caller: Admin, tx: Transaction) -> Zone:
    return await actions.add_zone(tx, new)


@router.get("/zones")
async def list_zones(caller: Anyone, tx: Transaction, paging: Paged) -> Page[Zone]:
    return await store.zones(tx, paging)


@router.get("/zones/{zone}")
async def read_zone(zone: Id, caller: Anyone, tx: Transaction) -> Zone:
    return await store.zone(tx, zone)


@router.put("/zones/{zone}")
async def amend_zone(zone: Id, details: ZoneDetails, caller: Admin, tx: Transaction) -> Zone:
    """A change of services holds for the weeks that are not yet locked."""
    await tx.lock("zone", zone)
    before = await store.zone(tx, zone)
    amended = before.revised(**dict(details))
    tx.note_change(before, amended)
    await store.save(tx, amended)
    return amended


@router.post("/units", status_code=201)
async def add_unit(new: NewUnit, caller: Admin, tx: Transaction) -> Unit:
    """In any week that is locked already, it is deemed available from its contract's start."""
    return await actions.add_unit(tx, new)


@router.get("/units")
async def list_units(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    zone: Id | None = None,
) -> Page[Unit]:
    return await store.units(tx, paging, caller.narrowed(participant), zone)


@router.get("/units/{unit}")
async def read_unit(unit: Id, caller: OwnerOrStaff, tx: Transaction) -> Unit:
    return await store.unit(tx, unit, caller)


@router.put("/units/{unit}")
async def amend_unit(unit: Id, details: UnitDetails, caller: Admin, tx: Transaction) -> Unit:
    """The change applies from now on. Windows that were accepted keep their capacity."""
    found = await store.lock_unit(tx, unit, caller)
    rules.check_amendment(found, details, terminated=bool(await store.terminations(tx, unit)))
    amended = rules.amended(found, details)
    rules.check_sites(amended)
    await homes.refuse_enrolled(tx, amended)
    await amending.save(tx, found, amended)
    return amended
