"""Packs each meter's day once it is over."""

import numpy as np

from flexdesk_metering.readings import store
from flexdesk_metering.readings.series import DAY_MINUTES
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import HOUR, minute_number
from flexdesk_shared.jobs import Job

WAIT_FOR_STRAGGLERS = 2 * HOUR


async def _finished_days(tx: Tx) -> list[tuple[int, int]]:
    return await store.days_to_pack(tx, minute_number(tx.now - WAIT_FOR_STRAGGLERS) // DAY_MINUTES)


async def _pack(tx: Tx, day_and_meter: tuple[int, int]) -> None:
    day, meter = day_and_meter
    await store.lock_meters(tx, [meter])
    days = np.array([day])
    await store.write_days(tx, meter, days, await store.read_days(tx, meter, days))


pack_days = Job("pack_days", _finished_days, _pack, at_once=2, lane="packing")
