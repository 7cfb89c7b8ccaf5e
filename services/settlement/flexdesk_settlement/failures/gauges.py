from prometheus_client import Gauge

from flexdesk_settlement.failures import store
from flexdesk_shared.db.transaction import Tx

FAILURES = Gauge("flexdesk_service_failures", "Those with no outcome yet", ["service", "state"])


async def set_gauges(tx: Tx) -> None:
    for state in ("flagged", "notice_served"):
        FAILURES.labels(tx.service, state).set(await store.count(tx, state))
