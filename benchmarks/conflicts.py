"""Finding conflicts in a week of both sides' services."""

import random
from collections.abc import Callable
from itertools import chain

from benchmarks.figures import check, seconds
from flexdesk_conflicts.detection.entries import Entry
from flexdesk_conflicts.detection.rules import Setting, detect
from flexdesk_conflicts.detection.runs import findings_of
from flexdesk_conflicts.exchange.models import Service
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_shared.gbtime import DAY, HALF_HOUR, Month

MONDAY = Month("2026-06").span.start


def detection_of(services: int) -> Callable[[], float]:
    """A week of that many services a side, on a network that grows with them.

    It is checked a day at a time, as the service does it.
    """
    chance, primaries = random.Random(10), services // 5
    tree = [f"g{gsp}," for gsp in range(primaries // 20)]
    tree += [f"p{primary},g{primary // 20}" for primary in range(primaries)]
    setting = Setting(read_hierarchy("\n".join(["node,parent", *tree]).encode(), "tree"))

    def side(name: str, service_type: str, day: int) -> list[Entry]:
        entries = []
        for number in range(day, services, 7):
            start = MONDAY + day * DAY + chance.randrange(32, 36) * HALF_HOUR
            row = {
                "service_type": service_type,
                "service_impact": chance.choice(["load turn up", "load turn down"]),
                "asset_ids": [f"{name}{number}"],
                "network_location": f"p{chance.randrange(primaries)}",
                "power_required": 1,
                "marginal_price_of_alternative": 5,
            }
            halves = (row | {"availability_window": start + n * HALF_HOUR} for n in range(8))
            entries += [Entry.of(Service.model_validate(half), 1, MONDAY) for half in halves]
        return entries

    days = [
        (side("d", "pre-fault constraint management", day), side("e", "pre-fault", day))
        for day in range(7)
    ]
    places: dict[tuple[str, object], list[str]] = {}
    for entry in (entry for _, eso in days for entry in eso):
        places.setdefault((entry.service.network_location, entry.start), []).append(entry.asset)
    pairs = {
        (entry.asset, theirs)
        for dso, _ in days
        for entry in dso
        for theirs in places.get((entry.service.network_location, entry.start), ())
    }

    def measure() -> float:
        found = []
        by_day = (findings_of(detect(dso, eso, setting)) for dso, eso in days)
        taken = seconds(lambda: found.extend(chain.from_iterable(by_day)))
        check({(each.dso_asset, each.eso_asset) for each in found} == pairs, "the findings")
        return taken

    return measure
