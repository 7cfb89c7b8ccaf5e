"""The control room's headline figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from flexdesk_client.dispatch.models import LiveDelivery
from flexdesk_shared.gbtime import MINUTE

RECENT = 5 * MINUTE


@dataclass
class Totals:
    running: int = 0
    called_w: int = 0
    coming_w: int = 0
    delivered_w: float = 0
    unread: int = 0
    """Running units with no recent reading, which count as delivering nothing."""


def running_totals(live: Sequence[LiveDelivery], now: datetime) -> Totals:
    totals = Totals()
    for each in live:
        begun = [leg for leg in each.event.legs if leg.start <= now]
        if not begun:
            totals.coming_w += each.event.legs[0].capacity_w
            continue
        recent = [
            m.delivery for m in each.minutes if m.delivery is not None and m.start >= now - RECENT
        ]
        totals.running += 1
        totals.called_w += begun[-1].capacity_w
        totals.delivered_w += begun[-1].capacity_w * recent[-1] if recent else 0
        totals.unread += not recent
    return totals
