from collections import defaultdict

from prometheus_client import Gauge

from flexdesk_settlement.queue import gathering
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.holds import HoldDetails
from flexdesk_shared.money import total

WAITING = Gauge("flexdesk_holds", "Things that wait for a person", ["service", "kind"])
POUNDS = Gauge("flexdesk_holds_pounds", "Their worth, where it is fixed", ["service", "kind"])
OLDEST = Gauge(
    "flexdesk_oldest_hold_seconds", "The longest that money has waited for staff", ["service"]
)


async def set_gauges(tx: Tx) -> None:
    """One kind is always given, so that an empty queue shows as 0."""
    found = await gathering.all_that_waits(tx)
    by_kind: dict[str, list[HoldDetails]] = defaultdict(list, {"adjustment": []})
    for each in found:
        by_kind[each.kind].append(each)
    WAITING.clear()
    POUNDS.clear()
    for kind, own in by_kind.items():
        WAITING.labels(tx.service, kind).set(len(own))
        POUNDS.labels(tx.service, kind).set(float(total(abs(e.worth) for e in own if e.worth)))
    # A dispute has a deadline of its own, and a withholding lasts as long as it was meant to.
    held = (e for e in found if not e.in_effect and e.kind not in ("dispute", "withholding"))
    began = (each.since for each in held if each.since and each.waits_for != "participant")
    OLDEST.labels(tx.service).set((tx.now - min(began, default=tx.now)).total_seconds())
