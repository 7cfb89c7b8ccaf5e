"""Storing readings. The same data again changes nothing; a different value is a correction."""

from collections.abc import Sequence

import numpy as np
from prometheus_client import Counter

from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.readings import arrivals, corrections, locks, rules, store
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
    """Readings of any number of meters. `units` has the unit of each origin."""
    locked = bool(sender.reason) or rows.minutes.min() < rules.first_live_minute(tx.now)
    await (locks.lock_meters if locked else locks.admit_live_readings)(tx, rows.meters)
    old_w = await store.packed_values(tx, rows)
    if sender.reason:
        old_w = await store.row_values(tx, rows, otherwise=old_w)
    unseen = old_w == MISSING
    new = await store.add_rows(tx, rows.pick(unseen))
    if new < len(rows):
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
        await _announce(tx, units, rows.pick(unseen), revision, locked=locked)
    return counted(tx.service, len(rows), new, len(changed))


async def store_those_that_are_new(tx: Tx, units: Sequence[str], rows: Rows) -> Rows:
    """Stores the live readings that are new, and returns them. Others are left for `store_rows`."""
    await locks.admit_live_readings(tx, rows.meters)
    rows = rows.pick(await store.packed_values(tx, rows) == MISSING)
    if len(new := rows.pick(await store.add_new_rows(tx, rows))):
        await _announce(tx, units, new, revision=0, locked=False)
    return new


async def store_all_as_new(tx: Tx, units: Sequence[str], rows: Rows, sent: int) -> None:
    """Stores live readings. Refuses unless each minute that was sent is there once, and is new."""
    await locks.admit_live_readings(tx, rows.meters)
    unpacked = (await store.packed_values(tx, rows) == MISSING).all()
    if not unpacked or await store.add_rows(tx, rows) < sent:
        raise NotAllowed("some of the readings are not new")
    await _announce(tx, units, rows, revision=0, locked=False)


async def store_series(
    tx: Tx, meter: Meter, series: Series, sender: Sender, place: Place
) -> Stored:
    """Days of one meter's readings. `MISSING` strikes one out.

    Closed days go straight into packed ones. An open day's are rows, as live readings may be
    arriving beside them.
    """
    await locks.lock_meters(tx, [meter.number])
    its_meter, one_origin = (np.broadcast_to(each, len(series)) for each in (meter.number, 0))
    rows = Rows(its_meter, series.minutes, series.watts, one_origin)
    days, day_of = distinct(series.minutes // DAY_MINUTES)
    watts = await store.read_days(tx, meter.number, days)
    cells = day_of, series.minutes % DAY_MINUTES
    old_w = watts[cells]
    in_packed = days < (first_open := rules.first_open_day(tx.now))
    as_row = (series.minutes >= first_open * DAY_MINUTES) & (series.watts != MISSING)
    if len(fresh := np.flatnonzero(as_row & (old_w == MISSING))):
        beaten = fresh[~await store.add_new_rows(tx, rows.pick(fresh))]
        old_w[beaten] = await store.row_values(tx, rows.pick(beaten), otherwise=old_w[beaten])
    changed = rules.corrections_among(series.minutes, old_w, series.watts, sender.reason, place)
    revision = 0
    if len(changed):
        revision = await corrections.add(
            tx, meter.number, sender, series.minutes[changed], old_w[changed], series.watts[changed]
        )
        await store.add_rows(tx, rows.pick(changed[as_row[changed]]), replacing=True)
        await store.delete_rows(tx, meter.number, series.minutes[changed[~as_row[changed]]])
        # Release 0.1.0 packed a file's open days too.
        in_packed |= np.isin(days, await store.packed_among(tx, meter.number, days))
    differs = np.flatnonzero(old_w != series.watts)
    if len(differs):
        watts[cells] = series.watts
        affected = in_packed & (np.bincount(day_of[differs], minlength=len(days)) > 0)
        numbers = np.full(affected.sum(), meter.number)
        await store.write_days(tx, numbers, days[affected], watts[affected])
        span = Span(at_minute(rows.minutes[differs[0]]), at_minute(rows.minutes[differs[-1]] + 1))
        await measurements.mark_stale(tx, [(meter.unit, span)])
        latest = differs[-(LIVE_WITHIN_MINUTES + 1) :]
        await _publish_recent(tx, [meter.unit], rows.pick(latest), revision)
    return counted(tx.service, len(series), len(differs) - len(changed), len(changed))


async def preview_series(tx: Tx, meter: Meter, series: Series) -> Stored:
    days, day_of = distinct(series.minutes // DAY_MINUTES)
    old_w = (await store.read_days(tx, meter.number, days))[day_of, series.minutes % DAY_MINUTES]
    new, unchanged = int((old_w == MISSING).sum()), int((old_w == series.watts).sum())
    return Stored(new=new, unchanged=unchanged, corrected=len(series) - new - unchanged)


async def _announce(
    tx: Tx, units: Sequence[str], rows: Rows, revision: int, *, locked: bool
) -> None:
    """Has whatever rests on the readings measured again, and publishes the recent ones."""
    if locked:
        affected = {units[origin] for origin in np.flatnonzero(np.bincount(rows.origins)).tolist()}
        span = rows.span
        await measurements.mark_stale(tx, [(unit, span) for unit in affected])
    else:
        await arrivals.add(tx, rows)
    await _publish_recent(tx, units, rows, revision)


async def _publish_recent(tx: Tx, units: Sequence[str], rows: Rows, revision: int) -> None:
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


def counted(service: str, sent: int, new: int, corrected: int) -> Stored:
    """Adds minutes to the metric, and gives the answer for their sender."""
    stored = Stored(new=new, corrected=corrected, unchanged=sent - new - corrected)
    for outcome, count in stored:
        READINGS.labels(service, outcome).inc(count)
    return stored
