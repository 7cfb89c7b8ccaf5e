"""How far back a unit's limits reach, and which of them an event uses up."""

from collections.abc import Sequence
from datetime import timedelta

from flexdesk_shared.allowances import allowances
from flexdesk_shared.gbtime import DAY
from flexdesk_shared.messages.diary import Declaration
from flexdesk_shared.messages.dispatch import Event, SpentLimit
from flexdesk_shared.messages.register import Contract


def reach(contract: Contract, declarations: Sequence[Declaration]) -> timedelta:
    """How far back an event can lie and still count against one of the limits."""
    if contract.annual_limit_hours is not None:
        return 367 * DAY
    if contract.monthly_limit_minutes is not None:
        return 32 * DAY
    weekly = {contract.weekly_limit_minutes, *(each.weekly_limit_minutes for each in declarations)}
    return 8 * DAY if weekly != {None} else timedelta()


def spent_by(
    event: Event, others: Sequence[Event], contract: Contract, declaration: Declaration | None
) -> list[SpentLimit]:
    """The limits that are used up once the event has ended."""
    so_far = [event, *(other for other in others if other.start < event.start)]
    return [
        SpentLimit(limit=each.limit, until=each.period.end, service=each.service)
        for each in allowances(contract, declaration, event.start)
        if each.left_after(so_far) <= 0
    ]
