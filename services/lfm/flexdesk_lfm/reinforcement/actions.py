"""Every change to a reinforcement goes through `commit`: billed, stored and its resources told."""

from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.constraints.models import ReservedHeadroom
from flexdesk_lfm.reinforcement import billing, rules, store
from flexdesk_lfm.reinforcement.models import CostShare, Reinforcement
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import local_date, london
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.messages.settlement import StatementIssued


async def commit(tx: Tx, plan: Reinforcement) -> Reinforcement:
    """The plan must be new, or locked."""
    today, was_firm = local_date(tx.now), {each.unit for each in plan.shares if each.firm}
    plan = rules.with_firm(billing.billed(rules.after_consultation(plan, tx.now), today))
    due_at = london(day) if (day := billing.next_due(plan, today)) else None
    is_consulting = plan.state == "proposed" and not all(each.way for each in plan.shares)
    await store.save(tx, plan, plan.consultation_ends if is_consulting else due_at)
    now_firm = [each.unit for each in plan.shares if each.firm and each.unit not in was_firm]
    await constraints.make_firm(tx, plan.constraint, now_firm)
    await _reserve_headroom(tx, plan)
    for share in plan.shares:
        await copies.publish_if_changed(tx, _message(plan, share))
    return plan


async def _reserve_headroom(tx: Tx, plan: Reinforcement) -> None:
    opted_out = [each.unit for each in plan.shares if each.way == "opt_out"]
    if plan.state == "built" and opted_out and plan.estimate.headroom_w:
        reserved = ReservedHeadroom(
            reinforcement=plan.id,
            constraint=plan.constraint,
            headroom_w=plan.estimate.headroom_w,
            opted_out=opted_out,
            funders=[each.unit for each in plan.shares if each.way != "opt_out"],
        )
        await constraints.reserve_headroom(tx, reserved)


def _message(plan: Reinforcement, share: CostShare) -> ReinforcementShare:
    return ReinforcementShare(
        reinforcement=plan.id,
        constraint=plan.constraint,
        unit=share.unit,
        participant=share.participant,
        state=plan.state,
        cost=plan.estimate.cost,
        expected_on=plan.expected_on,
        consultation_ends=plan.consultation_ends,
        amount=share.amount,
        way=share.way,
        firm=share.firm,
        bills=share.bills,
    )


async def on_statement(tx: Tx, statement: StatementIssued) -> None:
    """A contribution is paid once the statement that bills it is settled, and then stays paid."""
    if statement.state != "settled":
        return
    shares = await copies.find(tx, ReinforcementShare, participant=statement.participant)
    billing_it = (e for e in shares if any(bill.month == statement.month for bill in e.bills))
    for name in sorted({each.reinforcement for each in billing_it}):
        plan = await store.locked(tx, name)
        await commit(tx, billing.settled(plan, statement.participant, statement.month))
