from prometheus_client import Gauge

from flexdesk_settlement.review import actions, store
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.jobs import Job

OPEN = Gauge("flexdesk_open_disputes", "Disputes that have no answer", ["service"])
OVERDUE = Gauge("flexdesk_overdue_disputes", "Open disputes past their deadline", ["service"])
WAITING = Gauge("flexdesk_statements", "Statements not yet invoiced", ["service", "state"])


async def _catch_up(tx: Tx, item: tuple[str, str]) -> None:
    await actions.catch_up(tx, item[0], Month(item[1]))


async def set_gauges(tx: Tx) -> None:
    still_open, overdue = await store.count_disputes(tx)
    OPEN.labels(tx.service).set(still_open)
    OVERDUE.labels(tx.service).set(overdue)
    counts = await store.count_by_state(tx)
    for state in ("issued", "disputed", "approved"):
        WAITING.labels(tx.service, state).set(counts.get(state, 0))


approve_and_invoice = Job("approve_and_invoice", store.due, _catch_up)
