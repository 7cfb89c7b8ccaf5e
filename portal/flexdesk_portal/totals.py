"""The control room's headline figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from flexdesk_portal.api import Json
from flexdesk_portal.showing import instant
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


def running_totals(live: Sequence[Json], now: datetime) -> Totals:
    totals = Totals()
    for each in live:
        begun = [leg for leg in each.event.legs if instant(leg.start) <= now]
        if not begun:
            totals.coming_w += each.event.legs[0].capacity_w
            continue
        recent = [
            m for m in each.minutes if m.delivery is not None and instant(m.start) >= now - RECENT
        ]
        totals.running += 1
        totals.called_w += begun[-1].capacity_w
        totals.delivered_w += begun[-1].capacity_w * recent[-1].delivery if recent else 0
        totals.unread += not recent
    return totals
