"""Each day, weighs the last year's curtailment against the estimate; and follows proposals up."""

from uuid import UUID, uuid4

from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.reinforcement import actions, rules, store
from flexdesk_lfm.reinforcement.models import Reinforcement
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, local_date, london, months_after
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.register import Unit


async def _weigh(tx: Tx, constraint: str) -> None:
    estimate, years = await store.estimate(tx, constraint), await store.last_year(tx, constraint)
    case = rules.case_for(estimate, years)
    if not case.worth_building:
        await store.look_again(tx, constraint, london(local_date(tx.now) + DAY))
        return
    behind = await constraints.connections(tx, constraint)
    names = [each.unit for each in behind if each.kind == "constrained"]
    units = await copies.get_many(tx, Unit, names)
    shares = rules.shares_of(estimate, [units[n] for n in names], {y.unit: y for y in years})
    answer_by = local_date(tx.now) + (estimate.consultation_days + 1) * DAY
    plan = Reinforcement(
        id=uuid4(),
        constraint=constraint,
        proposed_at=tx.now,
        estimate=estimate,
        case=case,
        shares=shares,
        consultation_ends=london(answer_by),
        expected_on=months_after(answer_by, estimate.months_to_build),
    )
    await actions.commit(tx, plan)
    await store.look_again(tx, constraint, None)


async def _follow_up(tx: Tx, name: UUID) -> None:
    await actions.commit(tx, await store.locked(tx, name))


follow_up_reinforcements = Job(
    "follow_up_reinforcements", store.to_follow_up, _follow_up, lane="reinforcement"
)
propose_reinforcements = Job("propose_reinforcements", store.due, _weigh, lane="reinforcement")
