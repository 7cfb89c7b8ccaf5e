"""The trigger for reinforcing, the sharing of its cost, and the ways to pay."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from flexdesk_lfm.reinforcement.models import (
    Case,
    Choice,
    CostShare,
    Estimate,
    Outlook,
    Received,
    Reinforcement,
    YearOfCurtailment,
)
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import DAY, local_date
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.reinforcement import Stage
from flexdesk_shared.money import NOTHING, WATTS_PER_MW, share_out, show_pounds, to_penny, to_places

WATT_MINUTES_PER_MWH = 60 * WATTS_PER_MW
MOST_INSTALMENTS = 100
TIME_TO_THINK_AGAIN = 7 * DAY
NEXT: dict[Stage, tuple[Stage, ...]] = {
    "proposed": ("committed", "dropped"),
    "committed": ("built", "dropped"),
}


def annuity(estimate: Estimate) -> Fraction:
    cost, rate = Fraction(estimate.cost), Fraction(estimate.rate)
    return cost * rate / (1 - (1 + rate) ** -estimate.years) if rate else cost / estimate.years


def _unpaid(year: YearOfCurtailment, estimate: Estimate) -> Fraction:
    worth = Fraction(year.unpaid_worth) + year.unpriced * Fraction(estimate.worth_per_mwh)
    return worth / WATT_MINUTES_PER_MWH


def case_for(estimate: Estimate, years: Sequence[YearOfCurtailment]) -> Case:
    """The cost is what the market paid, and the worth of the curtailment that nobody paid for."""
    cost = sum((Fraction(each.payments) + _unpaid(each, estimate) for each in years), Fraction(0))
    return Case(
        curtailment_cost=to_penny(cost),
        annuity=to_penny(annuity(estimate)),
        worth_building=cost > annuity(estimate),
    )


def shares_of(
    estimate: Estimate, constrained: Sequence[Unit], years: Mapping[str, YearOfCurtailment]
) -> list[CostShare]:
    shares = []
    for unit in constrained:
        year = years.get(unit.id, YearOfCurtailment(unit=unit.id))
        price = estimate.worth_per_mwh if year.mean_price is None else year.mean_price
        weights = {
            "prices": max(Fraction(price), Fraction(0)),
            "capacity": Fraction(unit.capacity_w, WATTS_PER_MW),
            "curtailment": Fraction(year.bau, WATT_MINUTES_PER_MWH),
        }
        share = CostShare(
            unit=unit.id,
            participant=unit.participant,
            weight=to_places(weights[estimate.sharing], 6),
            yearly_rate=to_penny(Fraction(year.charges) + _unpaid(year, estimate)),
        )
        shares.append(share)
    return _shared(estimate.cost, shares)


def _shared(cost: Decimal, shares: Sequence[CostShare]) -> list[CostShare]:
    """Among those who have not opted out, by largest remainder. Equally, if none has weight."""
    weights = {s.unit: Fraction(s.weight) for s in shares if s.way != "opt_out"}
    weights = weights if any(weights.values()) else dict.fromkeys(weights, Fraction(1))
    amounts = share_out(cost, weights)
    return [_priced(share, amounts.get(share.unit, NOTHING)) for share in shares]


def _priced(share: CostShare, amount: Decimal) -> CostShare:
    instalments: list[Decimal] = []
    if share.way == "instalments":
        count = min(int(amount // share.yearly_rate), MOST_INSTALMENTS - 1)
        last = amount - count * share.yearly_rate
        instalments = [share.yearly_rate] * count + ([last] if last else [])
    return share.but(
        amount=amount, instalments=instalments, refund=max(share.paid_directly - amount, NOTHING)
    )


def _with(plan: Reinforcement, changed: CostShare) -> list[CostShare]:
    return [changed if each.unit == changed.unit else each for each in plan.shares]


def choose(plan: Reinforcement, share: CostShare, choice: Choice) -> Reinforcement:
    if plan.state != "proposed":
        raise NotAllowed(f"the reinforcement is {plan.state}, so choices can no longer change")
    if choice.way == "instalments" and share.yearly_rate <= 0:
        raise NotAllowed("curtailment has cost it nothing, so it has no yearly rate", where="way")
    chosen = share.but(way=choice.way, comment=choice.comment or share.comment, stayed_silent=False)
    return plan.but(shares=_shared(plan.estimate.cost, _with(plan, chosen)))


def after_consultation(plan: Reinforcement, now: datetime) -> Reinforcement:
    """Nobody is billed for what it never agreed to, so silence is an opt-out."""
    is_over = plan.consultation_ends is not None and plan.consultation_ends <= now
    if plan.state != "proposed" or not is_over or all(each.way for each in plan.shares):
        return plan
    shares = [e if e.way else e.but(way="opt_out", stayed_silent=True) for e in plan.shares]
    return plan.but(shares=_shared(plan.estimate.cost, shares))


def with_outlook(plan: Reinforcement, outlook: Outlook, today: date) -> Reinforcement:
    if plan.state == "dropped":
        raise NotAllowed("the reinforcement has been dropped")
    if outlook.expected_on not in (None, plan.expected_on):
        if plan.state == "built":
            raise NotAllowed("the reinforcement has been built", where="expected_on")
        if outlook.expected_on and outlook.expected_on < today:
            raise BadInput("that day has passed", where="expected_on")
    return plan.but(
        expected_on=outlook.expected_on or plan.expected_on,
        estimate=plan.estimate.but(headroom_w=outlook.headroom_w or plan.estimate.headroom_w),
    )


def receive(plan: Reinforcement, share: CostShare, amount: Decimal, now: datetime) -> Reinforcement:
    if plan.state == "dropped" or (plan.state == "proposed" and share.way != "fund"):
        raise NotAllowed(f"nothing is due from it while the reinforcement is {plan.state}")
    if amount > share.amount - share.paid:
        owed = show_pounds(max(share.amount - share.paid, NOTHING))
        raise NotAllowed(f"it owes only {owed}", where="amount")
    received = [*share.received, Received(amount=amount, at=now)]
    return plan.but(shares=_with(plan, share.but(received=received)))


def advance(plan: Reinforcement, state: Stage, today: date) -> Reinforcement:
    if state not in NEXT.get(plan.state, ()):
        raise NotAllowed(
            f"a reinforcement that is {plan.state} cannot become {state}", where="state"
        )
    if state == "dropped":
        return plan.but(
            state=state, shares=[each.but(refund=each.paid_directly) for each in plan.shares]
        )
    if silent := [each.unit for each in plan.shares if each.way is None]:
        raise NotAllowed(f"{', '.join(silent)} must first choose how to pay, or opt out")
    if all(each.way == "opt_out" for each in plan.shares):
        raise NotAllowed("everyone has opted out, so nobody would pay for it")
    if state == "committed":
        _check_time_to_think_again(plan, today)
        return plan.but(state=state, committed_on=today)
    return plan.but(state=state, built_on=today)


def _check_time_to_think_again(plan: Reinforcement, today: date) -> None:
    """Those who stayed silent made the others' shares grow, at the very end of the consultation."""
    if plan.consultation_ends and any(each.stayed_silent for each in plan.shares):
        earliest = local_date(plan.consultation_ends) + TIME_TO_THINK_AGAIN
        if today < earliest:
            cause = "the shares grew when the consultation ended, so it can be committed from"
            raise NotAllowed(f"{cause} {earliest.day} {earliest:%B %Y}", where="state")


def with_firm(plan: Reinforcement) -> Reinforcement:
    built = plan.state == "built"
    shares = [
        each.but(firm=each.firm or (built and each.way != "opt_out" and each.paid >= each.amount))
        for each in plan.shares
    ]
    return plan.but(shares=shares)
