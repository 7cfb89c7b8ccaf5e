"""Storing readings. The same data again changes nothing; a different value is a correction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from prometheus_client import Counter

from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.measurements.store import Touched
from flexdesk_metering.readings import (
    arrivals,
    corrections,
    locks,
    meters,
    rules,
    senders,
    store,
    writing,
)
from flexdesk_metering.readings.changes import screening
from flexdesk_metering.readings.changes.models import Edits
from flexdesk_metering.readings.changes.screening import Screened
from flexdesk_metering.readings.meters import Directory
from flexdesk_metering.readings.models import Meter, Sender, Stored
from flexdesk_metering.readings.rules import Place, Rows
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, Series
from flexdesk_metering.readings.writing import Written
from flexdesk_shared.arrays import Integers, distinct
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import minute_number
from flexdesk_shared.messages.metering import LiveReadings
from flexdesk_shared.metrics import start_at_zero

READINGS = Counter("flexdesk_readings", "Minutes taken in", ["service", "outcome"])
OUTCOMES = ("new", "unchanged", "corrected")
start_at_zero(READINGS, "metering", OUTCOMES)
LIVE_WITHIN_MINUTES = 120
MOST_WARNINGS = 20


async def store_rows(
    tx: Tx, directory: Directory, units: Sequence[str], rows: Rows, sender: Sender, place: Place
) -> Stored:
    """Readings of any number of meters. `units` has the unit of each origin."""
    large, by = directory.large(rows), [sender.number]
    is_late = rows.minutes.min() < rules.first_live_minute(tx.now)
    locked = bool(sender.reason or is_late or large.any())
    await (locks.lock_meters if locked else locks.admit_live_readings)(tx, rows.meters)
    old = await store.packed_values(tx, rows)
    if sender.reason:
        old = await store.row_values(tx, rows, otherwise=old)
    unseen = (old.watts == MISSING) & (old.stamps >= 0)
    unseen[np.flatnonzero(unseen)] = await store.add_new_rows(tx, rows.pick(unseen), by)
    if not unseen.all():
        old = await store.row_values(tx, rows, otherwise=old)
        old.watts[unseen] = MISSING
    replacing = rules.corrections_among(
        rows.minutes, old.watts, rows.watts, sender.reason, lambda at: place(rows.origins[at])
    )
    differs = old.watts != rows.watts
    withheld = differs & ~unseen & (old.stamps < 0) & (not sender.in_team)
    if not locked and (differs & ~unseen).any():
        locked = True
        await locks.lock_meters(tx, rows.meters)
    taken, revision = differs & ~withheld, 0
    if (taken & ~unseen).any():
        await store.add_rows(tx, rows.pick(taken & ~unseen), by, replacing=True)
    changed = replacing[taken[replacing]]
    for number in np.unique(rows.meters[changed]):
        own = changed[rows.meters[changed] == number]
        revision = await corrections.add(
            tx, int(number), sender, rows.minutes[own], old.watts[own], rows.watts[own]
        )
    notes = []
    if taken.any():
        if locked:
            edits = _by_unit(units, rows.pick(taken), old.watts[taken])
            to_look_at = {units[origin] for origin in rows.origins[large].tolist()}
            notes = await _screen_each(tx, directory, edits, to_look_at, sender)
        else:
            await arrivals.add(tx, rows.pick(taken))
        await _publish_recent(tx, units, rows.pick(taken), revision)
    for unit, refused in _by_unit(units, rows.pick(withheld), old.watts[withheld]).items():
        meter = await meters.known(tx, unit)
        notes.append(await screening.put_to_the_team(tx, meter, sender, refused))
    new = int(differs.sum()) - len(replacing)
    return _with_notes(counted(tx.service, len(rows), new, len(replacing)), notes)


def _by_unit(units: Sequence[str], rows: Rows, old_w: Integers) -> dict[str, Edits]:
    starts = np.flatnonzero(np.diff(rows.meters, prepend=0)).tolist()
    return {
        units[rows.origins[at]]: Edits(rows.minutes[at:end], old_w[at:end], rows.watts[at:end])
        for at, end in pairwise([*starts, len(rows)])
    }


async def _screen_each(
    tx: Tx, directory: Directory, edits: Mapping[str, Edits], large: set[str], sender: Sender
) -> list[Screened]:
    touched, routine, notes = await _touched_by(tx, edits), [], []
    for unit, own in edits.items():
        if unit not in large and screening.is_routine(tx, own, touched[unit]):
            routine += touched[unit]
            continue
        meter = await meters.known(tx, unit)
        notes.append(await screening.screen(tx, meter, sender, own, touched[unit]))
        if unit in large and own.minutes[-1] >= rules.first_live_minute(tx.now):
            directory.allow(meter.number, notes[-1].limit_w or meter.plausible_w)
    await measurements.make_due(tx, routine)
    return notes


async def _touched_by(tx: Tx, edits: Mapping[str, Edits]) -> dict[str, list[Touched]]:
    by_unit = defaultdict(list)
    for each in await measurements.touched(tx, [(unit, own.span) for unit, own in edits.items()]):
        by_unit[each.unit].append(each)
    return by_unit


async def screen_arrivals(
    tx: Tx, locked: Mapping[str, Meter], came: Mapping[str, Integers]
) -> None:
    """Screens live readings after the event, by unit and minute. They were stored as new."""
    blank = {unit: Edits(m, *np.full((2, len(m)), MISSING)) for unit, m in came.items()}
    for unit, touched in (await _touched_by(tx, blank)).items():
        meter, minutes = locked[unit], came[unit]
        if screening.is_routine(tx, blank[unit], touched):
            await measurements.make_due(tx, touched)
            continue
        stored = await store.read_stamped(tx, meter.number, blank[unit].span)
        watts, sent = (each[minutes - minutes[0]] for each in stored)
        numbers = sent >> 32
        names = await senders.names(tx, np.unique(numbers).tolist())
        for number in np.unique(numbers).tolist():
            edits = Edits(minutes, blank[unit].before_w, watts).pick(numbers == number)
            sender = Sender(names.get(number, meter.participant), None, number)
            await screening.screen(tx, meter, sender, edits, touched)


async def store_those_that_are_new(
    tx: Tx, units: Sequence[str], rows: Rows, by: Sequence[int]
) -> Rows:
    """Stores the live readings that are new, and returns them. Others are left for `store_rows`."""
    await locks.admit_live_readings(tx, rows.meters)
    rows = rows.pick((await store.packed_values(tx, rows)).watts == MISSING)
    if len(new := rows.pick(await store.add_new_rows(tx, rows, by))):
        await arrivals.add(tx, new)
        await _publish_recent(tx, units, new, revision=0)
    return new


async def store_all_as_new(
    tx: Tx, units: Sequence[str], rows: Rows, by: Sequence[int], sent: int
) -> None:
    """Stores live readings. Refuses unless each minute that was sent is there once, and is new."""
    await locks.admit_live_readings(tx, rows.meters)
    unpacked = ((await store.packed_values(tx, rows)).watts == MISSING).all()
    if not unpacked or await store.add_rows(tx, rows, by) < sent:
        raise NotAllowed("some of the readings are not new")
    await arrivals.add(tx, rows)
    await _publish_recent(tx, units, rows, revision=0)


async def store_series(
    tx: Tx, meter: Meter, series: Series, sender: Sender, place: Place
) -> Stored:
    """Days of one meter's readings. `MISSING` strikes one out."""
    await locks.lock_meters(tx, [meter.number])
    written, notes = await writing.write(tx, meter.number, series, sender, place), []
    if len(edits := written.edits):
        touched = await measurements.touched(tx, [(meter.unit, edits.span)])
        notes.append(await screening.screen(tx, meter, sender, edits, touched))
        await publish_written(tx, meter, written)
    if len(written.withheld):
        notes.append(await screening.put_to_the_team(tx, meter, sender, written.withheld))
    new = len(edits) + len(written.withheld) - written.corrected
    return _with_notes(counted(tx.service, len(series), new, written.corrected), notes)


async def publish_written(tx: Tx, meter: Meter, written: Written) -> None:
    latest = slice(-(LIVE_WITHIN_MINUTES + 1), None)
    minutes, watts = written.edits.minutes[latest], written.edits.after_w[latest]
    rows = Rows(np.full_like(minutes, meter.number), minutes, watts, np.zeros_like(minutes))
    await _publish_recent(tx, [meter.unit], rows, written.revision)


async def preview_series(tx: Tx, meter: Meter, series: Series) -> Stored:
    days, day_of = distinct(series.minutes // DAY_MINUTES)
    stored = await store.read_days(tx, meter.number, days)
    old_w = stored.watts[day_of, series.minutes % DAY_MINUTES]
    new, unchanged = int((old_w == MISSING).sum()), int((old_w == series.watts).sum())
    edits = Edits(series.minutes, old_w, series.watts).pick(old_w != series.watts)
    _, screened = await screening.flags(tx, meter, edits)
    counts = Stored(new=new, unchanged=unchanged, corrected=len(series) - new - unchanged)
    return _with_notes(counts, [screened])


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
    for outcome in OUTCOMES:
        READINGS.labels(service, outcome).inc(getattr(stored, outcome))
    return stored


def _with_notes(stored: Stored, notes: Sequence[Screened]) -> Stored:
    warnings = [each.warning for each in notes if each.warning][:MOST_WARNINGS]
    return stored.but(flagged=sum(each.flagged for each in notes), warnings=warnings)
