import asyncio
from uuid import UUID

from flexdesk_lfm.clearing.rules import run
from flexdesk_lfm.constraints import actions as constraint_actions
from flexdesk_lfm.constraints import needs
from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.constraints.models import Need, ReliefReport
from flexdesk_lfm.periods import rules, store
from flexdesk_lfm.periods.models import Clearing, ClearingSummary, Rerun
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.market import Position
from flexdesk_shared.web.access import (
    Anyone,
    OwnerOrStaff,
    SchemeOrControlRoom,
    SchemeOrStaff,
    Staff,
)
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("clearing")


@router.post("/constraints/{constraint}/relief", status_code=201)
async def report_relief(
    constraint: Id, report: ReliefReport, caller: SchemeOrControlRoom, tx: Transaction
) -> ReliefReport:
    """The network management scheme says what it needs; 0 for nothing.

    It replaces earlier reports for the periods that it touches and that have not been cleared.
    If it asks for more in the running period, the rest of that is cleared again. The answer gives
    the periods that it changed.
    """
    linked = [each.id for each in await constraints.lock_linked(tx, constraint)]
    market = await constraints.market(tx, constraint)
    # Spare capacity matters only where it is less than the headroom that someone opted out of.
    most_w = sum(each.headroom_w for each in await constraints.reserved_headroom(tx, [constraint]))
    spare_w = report.spare_w if report.spare_w is not None and report.spare_w < most_w else None
    running, periods = await needs.running(tx, linked), []
    until = await needs.cleared_until(tx, linked) or tx.now
    if raised := rules.raised(report, constraint, running, tx.now):
        await needs.ask_again(tx, raised.but(spare_w=spare_w))
    if not raised or report.end > until:
        periods = rules.periods_of(report, market, until)
        await needs.replace(tx, constraint, periods, report.relief_w, spare_w)
    periods = [raised.span, *periods] if raised else periods
    await constraint_actions.announce(tx, market)
    return report.but(start=periods[0].start, end=periods[-1].end)


@router.get("/constraints/{constraint}/relief")
async def list_needs(
    constraint: Id, caller: SchemeOrStaff, tx: Transaction, paging: Paged, during: During
) -> Page[Need]:
    await constraints.market(tx, constraint)
    return await needs.page(tx, paging, constraint, during)


@router.get("/constraints/{constraint}/clearings")
async def list_clearings(
    constraint: Id, caller: Anyone, tx: Transaction, paging: Paged, during: During
) -> Page[ClearingSummary]:
    """Each period's price, what was left unrelieved, and any fall-back."""
    await constraints.market(tx, constraint, caller.scope)
    return await store.page(tx, paging, constraint, during)


@router.get("/unrelieved")
async def list_unrelieved(caller: Staff, tx: Transaction) -> list[ClearingSummary]:
    """The running periods whose relief is not all met."""
    return await store.unrelieved(tx)


@router.get("/clearings/{clearing}")
async def read_clearing(clearing: UUID, caller: Staff, tx: Transaction) -> Clearing:
    """With all its inputs, from which the stacks of bids and offers can be drawn."""
    return await store.clearing(tx, clearing)


@router.get("/clearings/{clearing}/rerun")
async def rerun_clearing(clearing: UUID, caller: Staff, tx: Transaction) -> Rerun:
    """Works it out again from its stored inputs, and changes nothing."""
    found = await store.clearing(tx, clearing)
    result = await asyncio.to_thread(run, found.inputs)
    return Rerun(same=result == found.result, result=result)


@router.get("/resources/{unit}/positions")
async def list_positions(
    unit: Id, caller: OwnerOrStaff, tx: Transaction, paging: Paged, during: During
) -> Page[Position]:
    """Its set-points and trades."""
    await constraints.resource(tx, unit, caller)
    return await store.position_page(tx, paging, unit, during)


@router.get("/constraints/{constraint}/set-points")
async def list_set_points(constraint: Id, caller: SchemeOrStaff, tx: Transaction) -> dict[Id, int]:
    """For the network management scheme: the export limit now on each resource that has one."""
    await constraints.market(tx, constraint)
    return await store.limits_in_force(tx, constraint)
