"""Packs each meter's day once it has closed."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial

import numpy as np

from flexdesk_metering.readings import day_tables, packing, rules, stamps, store
from flexdesk_metering.readings.locks import lock_meters
from flexdesk_metering.readings.series import DAY_MINUTES
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job, in_batches

LANE = "packing"
METERS_TOGETHER = 100


async def _closed_days(tx: Tx) -> list[int]:
    first_open = rules.first_open_day(tx.now)
    return [
        day for day, sealed, _ in await day_tables.existing(tx) if day < first_open and not sealed
    ]


async def _closed_days_without_a_table(tx: Tx) -> list[tuple[int, int]]:
    return await packing.other_days(tx, before_day=rules.first_open_day(tx.now))


async def _pack(
    take: Callable[[Tx, int, list[int]], Awaitable[packing.Taken]],
    tx: Tx,
    days_and_meters: Sequence[tuple[int, int]],
) -> None:
    await lock_meters(tx, [meter for _, meter in days_and_meters])
    for day in sorted({day for day, _ in days_and_meters}):
        rows = await take(tx, day, [meter for its, meter in days_and_meters if its == day])
        if len(rows.minutes):
            meters, places = np.unique(rows.meters, return_inverse=True)
            watts, sent = await packing.packed(tx, day, meters)
            cells = places, rows.minutes % DAY_MINUTES
            watts[cells], sent[cells] = rows.watts, rows.stamps
            days = np.full(len(meters), day)
            await store.write_days(tx, meters, days, watts, [stamps.pack(each) for each in sent])


seal_days = Job("seal_days", _closed_days, day_tables.seal, lane=LANE)
pack_days = in_batches(
    "pack_days",
    packing.unpacked_days,
    partial(_pack, packing.take_from_day_table),
    batch=METERS_TOGETHER,
    lane=LANE,
)
pack_late_readings = in_batches(
    "pack_late_readings",
    _closed_days_without_a_table,
    partial(_pack, packing.take_from_other_days),
    batch=METERS_TOGETHER,
    lane=LANE,
)
