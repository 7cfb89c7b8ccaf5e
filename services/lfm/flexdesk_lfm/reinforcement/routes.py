from uuid import UUID

from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.reinforcement import actions, rules, store
from flexdesk_lfm.reinforcement.models import (
    Case,
    Choice,
    Contribution,
    CostShare,
    Estimate,
    Outlook,
    Progress,
    Reinforcement,
)
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import local_date
from flexdesk_shared.web.access import Admin, OwnerOrAdmin, OwnerOrStaff, SettlementTeam, Staff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("reinforcement")


@router.put("/constraints/{constraint}/estimate")
async def estimate_reinforcement(
    constraint: Id, estimate: Estimate, caller: Admin, tx: Transaction
) -> Estimate:
    """From now it is weighed daily, until it leads to a proposal."""
    await constraints.market(tx, constraint)
    await store.save_estimate(tx, constraint, estimate)
    return estimate


@router.get("/constraints/{constraint}/estimate")
async def read_estimate(constraint: Id, caller: Staff, tx: Transaction) -> Estimate:
    return await store.estimate(tx, constraint)


@router.get("/constraints/{constraint}/reinforcement-case")
async def read_reinforcement_case(constraint: Id, caller: Staff, tx: Transaction) -> Case:
    estimate = await store.estimate(tx, constraint)
    return rules.case_for(estimate, await store.last_year(tx, constraint))


@router.get("/constraints/{constraint}/reinforcements")
async def list_reinforcements(
    constraint: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged
) -> Page[Reinforcement]:
    await constraints.market(tx, constraint, caller.scope)
    page = await store.page(tx, paging, constraint)
    page.items = [_seen_by(caller, each) for each in page.items]
    return page


@router.get("/reinforcements/{reinforcement}")
async def read_reinforcement(
    reinforcement: UUID, caller: OwnerOrStaff, tx: Transaction
) -> Reinforcement:
    if (plan := await store.plan(tx, reinforcement)) is None:
        raise NotFound("reinforcement", reinforcement)
    await constraints.market(tx, plan.constraint, caller.scope)
    return _seen_by(caller, plan)


@router.put("/reinforcements/{reinforcement}/outlook")
async def set_reinforcement_outlook(
    reinforcement: UUID, outlook: Outlook, caller: Admin, tx: Transaction
) -> Reinforcement:
    """Changes its expected date, of which its resources are told, or the headroom that it adds."""
    plan = await store.locked(tx, reinforcement)
    return await _saved(tx, caller, rules.with_outlook(plan, outlook, local_date(tx.now)))


@router.put("/reinforcements/{reinforcement}/shares/{unit}")
async def choose_how_to_pay(
    reinforcement: UUID, unit: Id, choice: Choice, caller: OwnerOrAdmin, tx: Transaction
) -> Reinforcement:
    """Answers the consultation. To opt out shares the cost again among the rest."""
    plan = await store.locked(tx, reinforcement)
    return await _saved(tx, caller, rules.choose(plan, _share(caller, plan, unit), choice))


@router.post("/reinforcements/{reinforcement}/shares/{unit}/contributions", status_code=201)
async def record_contribution(
    reinforcement: UUID, unit: Id, paid: Contribution, caller: SettlementTeam, tx: Transaction
) -> Reinforcement:
    """Money that has come in apart from a statement. That much less is billed.

    A resource is firm once it has paid and the work is built.
    """
    plan = await store.locked(tx, reinforcement)
    share = _share(caller, plan, unit)
    return await _saved(tx, caller, rules.receive(plan, share, paid.amount, tx.now))


@router.put("/reinforcements/{reinforcement}/state")
async def advance_reinforcement(
    reinforcement: UUID, progress: Progress, caller: Admin, tx: Transaction
) -> Reinforcement:
    plan = await store.locked(tx, reinforcement)
    return await _saved(tx, caller, rules.advance(plan, progress.state, local_date(tx.now)))


def _share(caller: Caller, plan: Reinforcement, unit: str) -> CostShare:
    found = next((each for each in plan.shares if each.unit == unit), None)
    return caller.own(found, "share for the unit", unit)


def _seen_by(caller: Caller, plan: Reinforcement) -> Reinforcement:
    return plan.but(shares=[each for each in plan.shares if caller.sees(each.participant)])


async def _saved(tx: Tx, caller: Caller, plan: Reinforcement) -> Reinforcement:
    return _seen_by(caller, await actions.commit(tx, plan))
