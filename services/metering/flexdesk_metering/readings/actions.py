"""Storing readings. The same data again changes nothing; a different value is a correction."""

from collections.abc import Sequence

import numpy as np
from prometheus_client import Counter

from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.readings import corrections, rules, store
from flexdesk_metering.readings.models import Meter, Sender, Stored
from flexdesk_metering.readings.rules import Place, Rows
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, Series
from flexdesk_shared.arrays import distinct
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Span, at_minute, minute_number
from flexdesk_shared.messages.metering import LiveReadings
from flexdesk_shared.metrics import start_at_zero

READINGS = Counter("flexdesk_readings", "Minutes taken in", ["service", "outcome"])
start_at_zero(READINGS, "metering", Stored.model_fields)
LIVE_WITHIN_MINUTES = 120


async def store_rows(
    tx: Tx, units: Sequence[str], rows: Rows, sender: Sender, place: Place
) -> Stored:
    """Live readings, of any number of meters. `units` has the unit of each origin."""
    await store.lock_meters(tx, rows.meters, shared=not sender.reason)
    old_w = await store.packed_values(tx, rows)
    if sender.reason:
        old_w = await store.row_values(tx, rows, otherwise=old_w)
    unseen = old_w == MISSING
    new = await store.add_rows(tx, rows.pick(unseen))
    if new < len(rows) and not sender.reason:
        old_w = await store.row_values(tx, rows, otherwise=old_w)
    changed = rules.corrections_among(
        rows.minutes, old_w, rows.watts, sender.reason, lambda at: place(rows.origins[at])
    )
    revision = 0
    for number in np.unique(rows.meters[changed]):
        own = changed[rows.meters[changed] == number]
        await store.add_rows(tx, rows.pick(own), replacing=True)
        revision = await corrections.add(
            tx, int(number), sender, rows.minutes[own], old_w[own], rows.watts[own]
        )
    if new or len(changed):
        unseen[changed] = True
        await _announce(tx, units, rows.pick(unseen), revision)
    return _counted(tx, len(rows), new, len(changed))


async def store_those_that_are_new(tx: Tx, units: Sequence[str], rows: Rows) -> Rows:
    """Stores the readings that are new, and returns them. Others are left for `store_rows`."""
    await store.lock_meters(tx, rows.meters, shared=True)
    rows = rows.pick(await store.packed_values(tx, rows) == MISSING)
    added = await store.add_new_rows(tx, rows)
    keys = zip(rows.meters.tolist(), rows.minutes.tolist(), strict=True)
    if len(new := rows.pick(np.array([key in added for key in keys], bool))):
        await _announce(tx, units, new, revision=0)
        _counted(tx, len(new), len(new), corrected=0)
    return new


async def store_all_as_new(tx: Tx, units: Sequence[str], rows: Rows, sent: int) -> None:
    """Refuses unless each of the minutes that were sent is there once, and is new."""
    await store.lock_meters(tx, rows.meters, shared=True)
    unpacked = (await store.packed_values(tx, rows) == MISSING).all()
    if not unpacked or await store.add_rows(tx, rows) < sent:
        raise NotAllowed("some of the readings are not new")
    await _announce(tx, units, rows, revision=0)
    _counted(tx, sent, sent, corrected=0)


async def store_series(
    tx: Tx, meter: Meter, series: Series, sender: Sender, place: Place
) -> Stored:
    """Days of one meter's readings, straight into packed days. `MISSING` strikes one out."""
    await store.lock_meters(tx, [meter.number])
    days, day_of = distinct(series.minutes // DAY_MINUTES)
    watts = await store.read_days(tx, meter.number, days)
    cells = day_of, series.minutes % DAY_MINUTES
    old_w = watts[cells]
    changed = rules.corrections_among(series.minutes, old_w, series.watts, sender.reason, place)
    revision = 0
    if len(changed):
        revision = await corrections.add(
            tx, meter.number, sender, series.minutes[changed], old_w[changed], series.watts[changed]
        )
    differs = np.flatnonzero(old_w != series.watts)
    if len(differs):
        watts[cells] = series.watts
        affected = np.flatnonzero(np.bincount(day_of[differs]))
        await store.write_days(tx, meter.number, days[affected], watts[affected])
        only = np.zeros_like(differs)
        rows = Rows(only + meter.number, series.minutes[differs], series.watts[differs], only)
        await _announce(tx, [meter.unit], rows, revision)
    return _counted(tx, len(series), len(differs) - len(changed), len(changed))


async def preview_series(tx: Tx, meter: Meter, series: Series) -> Stored:
    days, day_of = distinct(series.minutes // DAY_MINUTES)
    old_w = (await store.read_days(tx, meter.number, days))[day_of, series.minutes % DAY_MINUTES]
    new, unchanged = int((old_w == MISSING).sum()), int((old_w == series.watts).sum())
    return Stored(new=new, unchanged=unchanged, corrected=len(series) - new - unchanged)


async def _announce(tx: Tx, units: Sequence[str], rows: Rows, revision: int) -> None:
    span = Span(at_minute(rows.minutes.min()), at_minute(rows.minutes.max() + 1))
    affected = (units[origin] for origin in np.flatnonzero(np.bincount(rows.origins)).tolist())
    await measurements.mark_stale(tx, [(unit, span) for unit in set(affected)])
    recent = rows.minutes >= minute_number(tx.now) - LIVE_WITHIN_MINUTES
    if len(live := rows.pick(recent & (rows.watts != MISSING))):
        await tx.publish(
            LiveReadings(
                unit=[units[origin] for origin in live.origins.tolist()],
                minute=live.minutes.tolist(),
                power_w=live.watts.tolist(),
                revision=revision,
            )
        )


def _counted(tx: Tx, sent: int, new: int, corrected: int) -> Stored:
    stored = Stored(new=new, corrected=corrected, unchanged=sent - new - corrected)
    for outcome, count in stored:
        READINGS.labels(tx.service, outcome).inc(count)
    return stored
