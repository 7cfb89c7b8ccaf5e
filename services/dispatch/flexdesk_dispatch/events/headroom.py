"""How much power each zone could be called for now."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from flexdesk_dispatch.events import rules
from flexdesk_dispatch.events.models import Headroom, ZoneState
from flexdesk_dispatch.events.rules import Situation
from flexdesk_shared.gbtime import DAY, HOUR
from flexdesk_shared.messages.register import Zone
from flexdesk_shared.products import PRODUCTS

STARTS_WITHIN = DAY + HOUR
"""No response time is longer than a day."""


def states_of(
    zones: Sequence[Zone], situations: Iterable[Situation], now: datetime
) -> list[ZoneState]:
    by_zone = defaultdict(list)
    for each in situations:
        by_zone[each.unit.zone].append(each)
    return [_state_of(zone, by_zone[zone.id], now) for zone in zones]


def _state_of(zone: Zone, situations: Sequence[Situation], now: datetime) -> ZoneState:
    traded = {window.service for each in situations for window in each.windows if window.timing}
    bought = dict.fromkeys([*zone.services, *sorted(traded)])
    services = [each for each in bought if PRODUCTS[each].dispatch == "instructed"]
    ways = {way for each in situations for way in each.unit.contract.directions}
    ways |= {window.direction for each in situations for window in each.windows}
    available = []
    for service in services:
        for direction in sorted(ways):
            powers = [
                w for each in situations if (w := rules.callable_w(each, service, direction, now))
            ]
            if powers:
                available.append(
                    Headroom(
                        service=service,
                        direction=direction,
                        available_w=sum(powers),
                        units=len(powers),
                    )
                )
    return ZoneState(id=zone.id, name=zone.name, services=services, available=available)
