"""Bills a month when its statements are first issued, and again whenever a delivery changes."""

from flexdesk_settlement.eso_bills import rules, store
from flexdesk_settlement.invoices import store as invoices
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.tariff import first_issue_at


async def _bill(tx: Tx, name: str) -> None:
    month = Month(name)
    tariff = await copies.tariff(tx, month)
    if tx.now < (ready_at := first_issue_at(month, tariff)):
        await store.postpone(tx, month, ready_at)
        return
    ids = await store.postpone(tx, month, None)
    positions = await copies.get_many(tx, Position, ids)
    meters = await copies.get_many(tx, MeasuredPosition, ids)
    earlier = await store.of_month(tx, month)
    if lines := rules.lines_of([(positions[key], each) for key, each in meters.items()], earlier):
        operator, number = await invoices.operator(tx), await store.next_number(tx)
        await store.add(tx, rules.bill_for(month, lines, earlier, tariff, operator, number, tx.now))


bill_the_eso = Job("bill_the_eso", store.months_due, _bill)
