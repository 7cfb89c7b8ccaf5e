"""Puts adjustments on the monthly statement."""

from itertools import groupby

from flexdesk_settlement.adjustments import store
from flexdesk_settlement.payments.facts import Blocked
from flexdesk_settlement.payments.models import Item, Line
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.money import total
from flexdesk_shared.tariff import Tariff

SERVICE = "adjustment"


async def lines(
    tx: Tx, participant: str, month: Month, tariff: Tariff
) -> tuple[list[Line], list[Blocked]]:
    span, found = month.span, []
    for unit, group in groupby(
        await store.of_month(tx, participant, month), lambda each: each.unit
    ):
        own = list(group)
        items = [
            Item(start=span.start, end=span.end, description=each.reason, amount=each.amount)
            for each in own
        ]
        amount = total(each.amount for each in own)
        found.append(Line(unit=unit, service=SERVICE, utilisation=amount, items=items))
    return found, []
