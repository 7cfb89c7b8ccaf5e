from uuid import UUID

from fastapi import Request

from flexdesk_metering.assessing import actions, comparing, rules
from flexdesk_metering.assessing.models import ChangeDecision, ChangeInFull
from flexdesk_metering.homes.rules import demand_edits
from flexdesk_metering.readings.changes import store
from flexdesk_metering.readings.changes.models import ChangeState, ReadingChange
from flexdesk_metering.readings.routes import sender_of
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("reading changes")


@router.get("/reading-changes")
async def list_reading_changes(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    state: ChangeState | None = None,
    participant: Id | None = None,
    unit: Id | None = None,
    month: Month | None = None,
) -> Page[ReadingChange]:
    """Changes that wait for the settlement team, or did, with what each is worth."""
    whose = caller.narrowed(participant)
    return await store.page(tx, paging, state=state, participant=whose, unit=unit, month=month)


@router.get("/reading-changes/{change}")
async def read_reading_change(change: UUID, caller: OwnerOrStaff, tx: Transaction) -> ChangeInFull:
    """With each minute's value before and after."""
    found = caller.own(await store.get(tx, change), "change", change)
    if found.subject == "demand":
        both = await comparing.of_demand(tx, found)
        edits = demand_edits(found.month, both.before.demand, both.after.demand)
    else:
        edits = await store.edits_of(tx, change)
    return ChangeInFull(**dict(found), readings=rules.runs_of(edits))


@router.post("/reading-changes/{change}/decision")
async def decide_reading_change(
    change: UUID, given: ChangeDecision, caller: SettlementTeam, tx: Transaction, request: Request
) -> ReadingChange:
    """Released, it counts. Declined, what counted before it stands."""
    found = caller.own(await actions.locked(tx, change), "change", change)
    if found.state != "waiting" or not found.count:
        raise NotAllowed("it no longer waits for a decision")
    if given.version != found.version:
        cause = f"more has been sent since, and it is at version {found.version}; read it again"
        raise NotAllowed(cause, where="version")
    decide = actions.release if given.outcome == "released" else actions.decline
    return await decide(tx, found, await sender_of(tx, request, caller, given.reason))
