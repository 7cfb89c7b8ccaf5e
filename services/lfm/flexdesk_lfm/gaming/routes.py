from decimal import Decimal
from typing import Annotated

from fastapi import Query

from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.gaming import rules
from flexdesk_lfm.orders import store as orders
from flexdesk_lfm.periods import store as clearings
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import Staff
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("gaming")


@router.get("/constraints/{constraint}/gaming/{month}")
async def read_gaming_report(
    constraint: Id,
    month: Month,
    caller: Staff,
    tx: Transaction,
    rise_percent: Annotated[int, Query(ge=0, le=10_000)] = 50,
) -> rules.GamingReport:
    """Pivotal suppliers, and offers more than `rise_percent` over the resource's one before."""
    await constraints.market(tx, constraint)
    units = [each.unit for each in await constraints.connections(tx, constraint)]
    return rules.report(
        constraint,
        await clearings.clearings(tx, constraint, month.span),
        await orders.offers_until(tx, units, month.span.end),
        month.span,
        Decimal(rise_percent) / 100,
    )
