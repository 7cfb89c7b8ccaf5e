from flexdesk_settlement.failures import actions, store
from flexdesk_settlement.failures.models import Assessment, Notice, Outcome, Reply
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month, local_date
from flexdesk_shared.messages.settlement import FailureState, FailureStep, ServiceFailure
from flexdesk_shared.web.access import Owner, OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("service failures")


@router.get("/performance")
async def list_performance(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    unit: Id | None = None,
    month: Month | None = None,
) -> Page[Assessment]:
    """Each unit's deductions and unavailability by month, so that a failure is seen coming."""
    participant = caller.narrowed(participant)
    return await store.assessment_page(tx, paging, participant=participant, unit=unit, month=month)


@router.get("/service-failures")
async def list_service_failures(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    unit: Id | None = None,
    state: FailureState | None = None,
) -> Page[ServiceFailure]:
    participant = caller.narrowed(participant)
    return await store.page(tx, paging, participant=participant, unit=unit, state=state)


@router.get("/service-failures/{unit}/{month}")
async def read_service_failure(
    unit: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> ServiceFailure:
    name = f"{unit}/{month}"
    return caller.own(await copies.get(tx, ServiceFailure, name), "service failure", name)


@router.post("/service-failures/{unit}/{month}/notice")
async def serve_notice(
    unit: Id, month: Month, notice: Notice, caller: SettlementTeam, tx: Transaction
) -> ServiceFailure:
    """Asks the participant for a plan, a lower capacity, or whatever else the note says."""
    failure = await read_service_failure(unit, month, caller, tx)
    if notice.respond_by <= local_date(tx.now):
        raise NotAllowed("must be after today", where="respond_by")
    step = FailureStep(**dict(notice), at=tx.now, by=caller.name, step="notice_served")
    return await actions.take_step(tx, failure, step)


@router.post("/service-failures/{unit}/{month}/response")
async def respond_to_notice(
    unit: Id, month: Month, reply: Reply, caller: Owner, tx: Transaction
) -> ServiceFailure:
    failure = await read_service_failure(unit, month, caller, tx)
    step = FailureStep(**dict(reply), at=tx.now, by=caller.name, step="response")
    return await actions.take_step(tx, failure, step)


@router.post("/service-failures/{unit}/{month}/outcome")
async def record_outcome(
    unit: Id, month: Month, given: Outcome, caller: SettlementTeam, tx: Transaction
) -> ServiceFailure:
    """A record only: an admin amends or terminates the contract itself, in declarations."""
    failure = await read_service_failure(unit, month, caller, tx)
    step = FailureStep(
        at=tx.now, by=caller.name, step=given.outcome, note=given.note, capacity_w=given.capacity_w
    )
    return await actions.take_step(tx, failure, step)
