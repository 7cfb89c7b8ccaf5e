"""Single readings that arrive together share one transaction, and so one wait for the disk.

Each request is still answered only after its reading has been committed.
"""

import asyncio
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from flexdesk_metering.readings import actions
from flexdesk_metering.readings.meters import Directory
from flexdesk_metering.readings.rules import Rows
from flexdesk_shared import logs
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.gbtime import minute_number
from flexdesk_shared.loops import Alarm

MOST_TOGETHER = 1000


@dataclass(frozen=True)
class _Offered:
    caller: Caller
    unit: str
    minute: int
    power_w: int
    correlation_id: str
    stored: asyncio.Future[bool]


class Gatherer:
    def __init__(self, db: Database) -> None:
        self._db = db
        self.directory = Directory()
        self._waiting: list[_Offered] = []
        self._alarm = Alarm()

    async def offer(self, caller: Caller, unit: str, minute: int, power_w: int) -> bool:
        """True if it was plainly new, and is now stored. Otherwise nothing was done with it."""
        stored = asyncio.get_running_loop().create_future()
        self._waiting.append(_Offered(caller, unit, minute, power_w, logs.correlation_id(), stored))
        self._alarm.ring()
        return bool(await stored)

    async def run(self) -> None:
        while True:
            while self._waiting:
                taken, self._waiting = self._waiting[:MOST_TOGETHER], self._waiting[MOST_TOGETHER:]
                await self._answer(taken)
            await self._alarm.wait(seconds=60)

    async def catch_up(self) -> None:
        """Each request waits for its own."""

    async def _answer(self, taken: list[_Offered]) -> None:
        new: set[int] = set()
        try:
            # After a fault each goes the usual way, and meets it there if it is its own.
            with suppress(Exception), logs.correlated(self._db.service, taken[0].correlation_id):
                async with self._db.transaction() as tx:
                    added = await _store(tx, self.directory, taken)
                new = added
        finally:
            for index, each in enumerate(taken):
                if not each.stored.done():
                    each.stored.set_result(index in new)


async def _store(tx: Tx, directory: Directory, taken: list[_Offered]) -> set[int]:
    """Which of them it stored."""
    units, owners = [each.unit for each in taken], [each.caller.scope for each in taken]
    meters = await directory.find(tx, units, owners)
    minutes, watts = np.array([(each.minute, each.power_w) for each in taken]).T
    plain = np.flatnonzero((meters.reading_minutes == 1) & (minutes <= minute_number(tx.now)))
    # Each meter's minute once, and in their order.
    _, firsts = np.unique(meters.numbers[plain] << 32 | minutes[plain], return_index=True)
    if not len(firsts):
        return set()
    rows = Rows(meters.numbers, minutes, watts, np.arange(len(taken))).pick(plain[firsts])
    return set((await actions.store_those_that_are_new(tx, units, rows)).origins.tolist())
