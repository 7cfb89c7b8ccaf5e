from prometheus_client import Gauge

from flexdesk_conflicts.findings import actions, store
from flexdesk_conflicts.schedule import store as schedule
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job

ALERTS = Gauge("flexdesk_finding_alerts", "Findings ahead that need the control room", ["service"])
DAYS_DUE = Gauge("flexdesk_unchecked_days", "Days that have changed since a check", ["service"])


async def set_gauges(tx: Tx) -> None:
    ALERTS.labels(tx.service).set(await store.count_alerts(tx))
    DAYS_DUE.labels(tx.service).set(len(await schedule.days_due(tx)))


check_days = Job("check_days", schedule.days_due, actions.check)
chase_findings = Job("chase_findings", store.days_to_chase, actions.chase, lane="chase")
