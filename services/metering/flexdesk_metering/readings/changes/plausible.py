"""The most power that a unit could have read."""

from collections.abc import Mapping

import numpy as np

from flexdesk_metering.readings.changes.models import Edits
from flexdesk_shared import limits
from flexdesk_shared.arrays import Integers
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.messages.register import PublishedTariff, Unit
from flexdesk_shared.tariff import DEFAULT_TARIFF, in_force


def rated_w(unit: Unit) -> int:
    return max(unit.capacity_w, unit.connection_w or 0)


def size_w(baseline: Baseline) -> int:
    return max(abs(each or 0) for each in baseline.half_hours_w or [baseline.power_w])


async def least_times(tx: Tx) -> int:
    """The strictest multiple of any tariff. A reading within it needs no closer look."""
    tariffs = [DEFAULT_TARIFF, *await copies.find(tx, PublishedTariff)]
    return min(filter(None, (each.controls.implausible_reading_times for each in tariffs)))


async def limits_w(
    tx: Tx, unit: str, edits: Edits, coming_w: Mapping[Month, int] | None = None
) -> Integers:
    """The limit for each minute. The baselines of its month and of those beside it all count, since
    a reading may be in the sample for the next. `coming_w` adds the size of any not yet published.
    """
    months = Month.overlapping(edits.span)
    around = Span(months[0].plus(-1).span.start, months[-1].plus(1).span.end)
    sizes_w = {b.month: size_w(b) for b in await copies.find(tx, Baseline, around, key=unit)}
    sizes_w |= coming_w or {}
    registered, tariffs = await copies.get(tx, Unit, unit), await copies.find(tx, PublishedTariff)
    found_w = np.full(len(edits), limits.POWER_W)
    for month in months:
        times = in_force(tariffs, month).controls.implausible_reading_times
        if times and registered:
            baseline_w = max(sizes_w.get(month.plus(step), 0) for step in (-1, 0, 1))
            limit_w = min(times * max(rated_w(registered), baseline_w), limits.POWER_W)
            found_w[edits.during(month.span)] = limit_w
    return found_w
