from flexdesk_declarations.availability import actions as availability
from flexdesk_declarations.homes import store as homes
from flexdesk_declarations.register import rules, store
from flexdesk_declarations.register.models import (
    NewUnit,
    NewZone,
    Termination,
    TerminationNotice,
)
from flexdesk_declarations.registration import actions
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import Forbidden
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import (
    Unit,
    UnitDetails,
    Zone,
    ZoneDetails,
)
from flexdesk_shared.web.access import Admin, Anyone, OwnerOrAdmin, OwnerOrStaff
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
    """Windows that were accepted keep their capacity."""
    found = await store.lock_unit(tx, unit, caller)
    rules.check_amendment(found, details, terminated=bool(await store.terminations(tx, unit)))
    amended = found.revised(**dict(details))
    await homes.refuse_enrolled(tx, amended)
    await store.save(tx, amended)
    return amended


@router.post("/units/{unit}/terminations", status_code=201)
async def terminate_contract(
    unit: Id, notice: TerminationNotice, caller: OwnerOrAdmin, tx: Transaction
) -> Termination:
    """Ends the contract: on a month's notice from either side, or at once for cause."""
    found = await store.lock_unit(tx, unit, caller)
    if notice.for_cause and caller.role != "admin":
        raise Forbidden("only the operator can end a contract for cause", where="for_cause")
    end = rules.end_of_contract(found, notice, tx.now)
    termination = Termination(
        unit=unit, for_cause=notice.for_cause, end=end, reason=notice.reason, given_at=tx.now
    )
    await store.add_termination(tx, termination)
    await store.save(tx, found.revised(contract=found.contract.but(end=end)))
    if notice.for_cause:
        await availability.begin(tx, [found], "contract_ended", reason=notice.reason)
    return termination


@router.get("/units/{unit}/terminations")
async def list_terminations(unit: Id, caller: OwnerOrStaff, tx: Transaction) -> list[Termination]:
    await store.unit(tx, unit, caller)
    return await store.terminations(tx, unit)
