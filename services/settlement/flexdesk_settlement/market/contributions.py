"""Contributions to a reinforcement, as a source of statement lines."""

from collections import defaultdict
from collections.abc import Sequence

from flexdesk_settlement.payments.facts import Blocked
from flexdesk_settlement.payments.models import Item, Line
from flexdesk_settlement.statements import pending
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.money import NOTHING, total
from flexdesk_shared.tariff import Tariff

SERVICE = "reinforcement"


async def lines(
    tx: Tx, participant: str, month: Month, tariff: Tariff
) -> tuple[list[Line], list[Blocked]]:
    items = defaultdict(list)
    for share in await copies.find(tx, ReinforcementShare, participant=participant):
        for bill in (each for each in share.bills if each.month == month):
            what = "Contribution to" if bill.amount > 0 else "Return of a contribution to"
            item = Item(
                start=month.span.start,
                end=month.span.end,
                description=f"{what} the reinforcement of {share.constraint}",
                amount=-bill.amount,
            )
            items[share.unit].append(item)
    return [
        Line(
            unit=unit,
            service=SERVICE,
            utilisation=total(e.amount or NOTHING for e in own),
            items=own,
        )
        for unit, own in sorted(items.items())
    ], []


async def on_shares(tx: Tx, shares: Sequence[ReinforcementShare]) -> None:
    billed = [
        (e.participant, bill.month.span) for e in shares for bill in e.bills if not bill.settled
    ]
    await pending.mark_many_stale(tx, billed, earning=billed)
