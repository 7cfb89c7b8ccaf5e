from uuid import UUID

from flexdesk_declarations.availability import actions, rules, store
from flexdesk_declarations.availability.models import Ending, FleetNotice, Notice, Override
from flexdesk_declarations.register import fleets
from flexdesk_declarations.register import store as register
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.diary import Unavailability, UnavailabilitySource
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.tariff import in_force
from flexdesk_shared.web.access import Owner, OwnerOrControlRoom, OwnerOrStaff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("availability")


@router.post("/units/{unit}/unavailability", status_code=201)
async def make_unavailable(
    unit: Id, notice: Notice, caller: OwnerOrControlRoom, tx: Transaction
) -> Unavailability:
    """A participant's notice, or the control room's mark, of which the participant is told."""
    return (await _give_notice(tx, [await register.unit(tx, unit, caller)], notice, caller))[0]


@router.post("/unavailability", status_code=201)
async def make_fleet_unavailable(
    notice: FleetNotice, caller: OwnerOrControlRoom, tx: Transaction
) -> list[Unavailability]:
    """One notice or mark for each of many units, or for all in some zones."""
    units = fleets.members(notice, await fleets.lock(tx, [notice], caller))
    return await _give_notice(tx, units, notice, caller)


async def _give_notice(
    tx: Tx, units: list[Unit], notice: Notice, caller: Caller
) -> list[Unavailability]:
    if not (caller.scope or notice.reason):
        raise BadInput("the participant is told why, so this is needed", where="reason")
    source: UnavailabilitySource = "notice" if caller.scope else "control_room"
    return await actions.begin(
        tx, units, source, reason=notice.reason, start=notice.start, end=notice.end
    )


@router.post("/units/{unit}/override", status_code=201)
async def use_override(
    unit: Id, caller: Owner, tx: Transaction, override: Override | None = None
) -> Unavailability:
    """The manual override: unavailable from this moment, until it is ended."""
    found = await register.unit(tx, unit, caller)
    reason = override.reason if override else None
    return (await actions.begin(tx, [found], "override", reason=reason))[0]


@router.get("/unavailability")
async def list_unavailability(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    during: During,
    participant: Id | None = None,
    zone: Id | None = None,
    unit: Id | None = None,
    awaiting_reason: bool = False,
) -> Page[Unavailability]:
    filters = {"participant": caller.narrowed(participant), "zone": zone, "unit": unit}
    return await store.page(tx, paging, during, awaiting_reason=awaiting_reason, **filters)


@router.post("/unavailability/{entry}/end")
async def end_unavailability(
    entry: UUID, caller: OwnerOrControlRoom, tx: Transaction, ending: Ending | None = None
) -> Unavailability:
    """Ends it early. The control room may give a time in the past, to put right a mistake.

    If a participant ends it within the unit's response time, that time still earns no fee.
    """
    found = caller.own(await store.locked(tx, entry), "unavailability", entry)
    end = ending.end if ending else None
    unit, zone = await register.unit(tx, found.unit, caller), await register.zone(tx, found.zone)
    response = rules.response_time(
        unit, zone, in_force(await register.tariffs(tx), Month.of(tx.now))
    )
    ended = rules.ended(found, end, tx.now, by_participant=bool(caller.scope), response=response)
    return await store.save(tx, ended)


@router.put("/unavailability/{entry}/reason")
async def explain_unavailability(
    entry: UUID, given: Reason, caller: Owner, tx: Transaction
) -> Unavailability:
    """The participant's reason, which an override and the control room's mark both ask for."""
    found = caller.own(await store.locked(tx, entry), "unavailability", entry)
    return await store.save(tx, found.revised(participant_reason=given.reason))
