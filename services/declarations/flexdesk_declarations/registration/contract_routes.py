from flexdesk_declarations.availability import actions as availability
from flexdesk_declarations.homes import store as homes
from flexdesk_declarations.register import rules, store
from flexdesk_declarations.register.models import Termination, TerminationNotice
from flexdesk_declarations.registration import amending
from flexdesk_declarations.terms import rules as dating
from flexdesk_declarations.terms import store as terms
from flexdesk_declarations.terms.models import NewRenewal
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.fields import Id
from flexdesk_shared.messages.register import Side
from flexdesk_shared.messages.terms import Renewal
from flexdesk_shared.web.access import OwnerOrAdmin, OwnerOrStaff
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("register")


@router.post("/units/{unit}/terminations", status_code=201)
async def terminate_contract(
    unit: Id, notice: TerminationNotice, caller: OwnerOrAdmin, tx: Transaction
) -> Termination:
    """Either side ends the contract: on a month's notice, or at once for cause.

    For cause, a running event stops, and nothing is paid from that minute on.
    """
    found = await store.lock_unit(tx, unit, caller)
    termination = Termination(
        unit=unit,
        for_cause=notice.for_cause,
        end=rules.end_of_contract(found, notice, tx.now),
        reason=notice.reason,
        given_at=tx.now,
        given_by=_side_of(caller),
    )
    await store.add_termination(tx, termination)
    history = await terms.history(tx, found)
    if notice.for_cause:
        (entry,) = await availability.begin(tx, [found], "contract_ended", reason=notice.reason)
        history = history.but(ended_for_cause_at=history.ended_for_cause_at or entry.start)
    ended = found.revised(contract=found.contract.but(end=termination.end))
    await amending.save(tx, found, ended, history)
    return termination


@router.get("/units/{unit}/terminations")
async def list_terminations(unit: Id, caller: OwnerOrStaff, tx: Transaction) -> list[Termination]:
    await store.unit(tx, unit, caller)
    return await store.terminations(tx, unit)


@router.post("/units/{unit}/renewal", status_code=201)
async def extend_contract(
    unit: Id, wanted: NewRenewal, caller: OwnerOrAdmin, tx: Transaction
) -> Renewal:
    """Either side may extend the contract, once, at least three months before it ends."""
    found = await store.lock_unit(tx, unit, caller)
    history = await terms.history(tx, found)
    renewal = dating.renewal(history, found, wanted.end, _side_of(caller), tx.now)
    extended = found.revised(contract=found.contract.but(end=renewal.end))
    await homes.refuse_enrolled(tx, extended)
    await amending.save(tx, found, extended, history.but(renewal=renewal))
    return renewal


def _side_of(caller: Caller) -> Side:
    return "participant" if caller.scope else "operator"
