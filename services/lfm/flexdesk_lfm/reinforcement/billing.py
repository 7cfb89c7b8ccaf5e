"""What each share is billed, on its participant's monthly statements."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from flexdesk_lfm.reinforcement.models import CostShare, Reinforcement
from flexdesk_shared.gbtime import Month, months_after
from flexdesk_shared.messages.reinforcement import Bill
from flexdesk_shared.money import NOTHING, total


def schedule(plan: Reinforcement, share: CostShare) -> Iterator[tuple[date, Decimal]]:
    """When each part of a share falls due, as far as that is known."""
    if plan.committed_on is None or plan.state == "dropped" or not share.amount:
        return
    if share.way == "at_once":
        yield plan.committed_on, share.amount
    elif share.way == "instalments" and plan.built_on:
        for year, amount in enumerate(share.instalments):
            yield months_after(plan.built_on, 12 * year), amount
    elif share.way == "fund":
        left = share.amount
        for year in range(plan.estimate.years):
            day = months_after(plan.committed_on, 12 * year)
            if (part := min(share.yearly_rate, left)) <= 0 or day > (plan.built_on or day):
                break
            left -= part
            yield day, part
        if plan.built_on and left:
            yield plan.built_on, left


def billed(plan: Reinforcement, today: date) -> Reinforcement:
    """Brings each share's bills up to what has fallen due, less what it has paid directly.

    Only this month's bill ever changes, so no statement that has been issued is revised.
    """
    month, shares = Month.of_day(today), []
    for share in plan.shares:
        due = total(amount for day, amount in schedule(plan, share) if day <= today)
        earlier = [each for each in share.bills if each.month != month]
        amount = max(due - share.paid_directly, NOTHING) - total(each.amount for each in earlier)
        shares.append(share.but(bills=earlier + [Bill(month=month, amount=amount)] * bool(amount)))
    return plan.but(shares=shares)


def next_due(plan: Reinforcement, today: date) -> date | None:
    days = (day for share in plan.shares for day, _ in schedule(plan, share))
    return min((day for day in days if day > today), default=None)


def settled(plan: Reinforcement, participant: str, month: Month) -> Reinforcement:
    """Marks the bills that were on a participant's statement as paid."""

    def marked(share: CostShare) -> CostShare:
        bills = [each.but(settled=True) if each.month == month else each for each in share.bills]
        return share.but(bills=bills) if share.participant == participant else share

    return plan.but(shares=[marked(each) for each in plan.shares])
