"""Sums that the settlement team adds to a month by hand. Each unit's make one line."""

from itertools import groupby

from flexdesk_settlement.payments.facts import Held
from flexdesk_settlement.payments.models import Item, Line
from flexdesk_settlement.statements import pending, store
from flexdesk_settlement.statements.models import Adjustment, NewAdjustment
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.money import total
from flexdesk_shared.tariff import Tariff

SERVICE = "adjustment"


async def add(tx: Tx, participant: str, month: Month, new: NewAdjustment, by: str) -> Adjustment:
    await store.hold(tx, participant)
    unit, last = await copies.get(tx, Unit, new.unit), await store.statement(tx, participant, month)
    on_statement = last and any(line.unit == new.unit for line in last.lines)
    if not (on_statement or (unit and unit.participant == participant)):
        raise NotFound(f"unit of {participant}'s called", new.unit, where="unit")
    made = Adjustment(**dict(new), participant=participant, month=month, made_at=tx.now, made_by=by)
    await tx.insert("adjustments", made)
    await pending.touch(tx, participant, month.span, earns=True)
    return made


async def of_month(tx: Tx, participant: str, month: Month) -> list[Adjustment]:
    sql = "select * from adjustments where participant = $1 and month = $2 order by unit, id"
    return await tx.all(Adjustment, sql, participant, month)


async def lines(
    tx: Tx, participant: str, month: Month, tariff: Tariff
) -> tuple[list[Line], list[Held]]:
    span, found = month.span, []
    for unit, group in groupby(await of_month(tx, participant, month), lambda each: each.unit):
        own = list(group)
        items = [
            Item(start=span.start, end=span.end, description=each.reason, amount=each.amount)
            for each in own
        ]
        amount = total(each.amount for each in own)
        found.append(Line(unit=unit, service=SERVICE, utilisation=amount, items=items))
    return found, []
