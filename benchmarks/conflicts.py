"""From the ESO's file for a week to its conflicts found, resolved and stored."""

import random
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from itertools import product
from uuid import uuid4

from benchmarks import readings
from benchmarks.figures import check
from benchmarks.rig import Rig
from flexdesk_conflicts.int009.models import SERVICES_FILE
from flexdesk_shared.gbtime import DAY, HALF_HOUR, HOUR, iso, week_span
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.register import Zone
from flexdesk_shared.tariff import Prices

HALVES = 4
"""The length of every service."""
UNITS_A_PRIMARY = 2
PRIMARIES_A_GSP = 20


async def detection_seconds(platform: Rig, services: int, week: date) -> float:
    """That many services a side, on a network that grows with them."""
    chance, monday = random.Random(10), week_span(week).start
    units = -(-services // 7)
    primaries = units // UNITS_A_PRIMARY
    tree = [f"g{gsp}," for gsp in range(primaries // PRIMARIES_A_GSP + 1)]
    tree += [f"p{number},g{number // PRIMARIES_A_GSP}" for number in range(primaries)]

    def starts() -> Iterator[tuple[int, datetime]]:
        for number in range(services):
            day, unit = divmod(number, units)
            yield unit, monday + day * DAY + 10 * HOUR + chance.randrange(8) * HALF_HOUR

    ours = [(f"u{unit}", f"p{unit % primaries}", start) for unit, start in starts()]
    theirs = [(f"e{unit}", f"p{chance.randrange(primaries)}", start) for unit, start in starts()]
    rows = [
        {
            "service_type": "pre-fault",
            "service_impact": chance.choice(["load turn up", "load turn down"]),
            "asset_ids": [asset],
            "network_location": place,
            "power_required": 1,
            "marginal_price_of_alternative": chance.choice([5, 5000]),
        }
        for asset, place, _ in theirs
    ]
    file = {
        "transaction_type": SERVICES_FILE,
        "transaction_id": week.toordinal(),
        "transaction_datetime": iso(monday - DAY),
        "services": [
            row | {"availability_window": iso(start + (half + 1) * HALF_HOUR)}
            for row, (*_, start) in zip(rows, theirs, strict=True)
            for half in range(HALVES)
        ],
    }

    await platform.move_clock("conflicts", monday - DAY)
    hierarchy = "\n".join(["node,parent", *tree]).encode()
    await platform.ask("admin", "PUT", "/conflicts/v1/network/hierarchy", hierarchy)
    await platform.publish(Zone(id=f"p{n}", name=f"p{n}") for n in range(primaries))
    made = {f"u{n}": readings.unit(n).but(zone=f"p{n % primaries}") for n in range(units)}
    await platform.publish(each.but(version=week.toordinal()) for each in made.values())
    await platform.publish(
        Window(
            **made[unit].belonging,
            id=uuid4(),
            service="secure",
            start=start,
            end=start + HALVES * HALF_HOUR,
            capacity_w=1_000_000,
            prices=Prices(),
        )
        for unit, _, start in ours
    )
    await platform.move_clock("conflicts")

    started = time.perf_counter()
    await platform.ask("eso", "POST", "/conflicts/v1/files", file)
    await platform.move_clock("conflicts")
    taken = time.perf_counter() - started

    found = await platform.sql.fetch(
        """select body ->> 'dso_asset', body ->> 'eso_asset', min(start) from conflicts.findings
           where start >= $1 group by 1, 2, day""",
        monday,
    )
    check(sorted(map(tuple, found)) == sorted(_meetings(ours, theirs)), "the findings")
    return taken


def _meetings(*sides: list[tuple[str, str, datetime]]) -> Iterator[tuple[str, str, datetime]]:
    """Every pair that shares a place and some time, and when that time starts."""
    places: dict[str, list[list[tuple[str, datetime]]]] = defaultdict(lambda: [[], []])
    for side, services in enumerate(sides):
        for asset, place, start in services:
            places[place][side].append((asset, start))
    for ours, theirs in places.values():
        for (unit, start), (asset, other) in product(ours, theirs):
            if abs(start - other) < HALVES * HALF_HOUR:
                yield unit, asset, max(start, other)
