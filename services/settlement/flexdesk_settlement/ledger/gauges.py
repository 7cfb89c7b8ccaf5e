from prometheus_client import Gauge

from flexdesk_settlement.invoices import store
from flexdesk_shared.db.transaction import Tx

INVOICES = Gauge("flexdesk_invoices", "Invoices and credit notes", ["service", "standing"])
WATCHED: tuple[store.PaymentStatus, ...] = ("outstanding", "overdue", "not_batched")


async def set_gauges(tx: Tx) -> None:
    for status in WATCHED:
        INVOICES.labels(tx.service, status).set(await store.count(tx, status))
