"""Requests that arrive together share one transaction, and so one wait for the disk.

Each is still answered only after its readings have been committed. Only live readings that are
plainly new and plausible, under an idempotency key that is new too if they have one, are stored
this way. Any other request is left to go the usual way, and meet its fault or first answer there.
"""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from flexdesk_metering.readings import actions, rules
from flexdesk_metering.readings.meters import Directory
from flexdesk_metering.readings.models import Batch, Stored
from flexdesk_shared import logs
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.errors import NotAllowed, Refusal
from flexdesk_shared.gbtime import minute_number
from flexdesk_shared.logs import log
from flexdesk_shared.loops import Alarm, run_together
from flexdesk_shared.transient import is_transient
from flexdesk_shared.web.idempotency import Attempt, remember_first_answers

T = TypeVar("T")

MOST_TOGETHER = 5000
"""In readings. A larger batch goes by itself."""
MOST_REQUESTS = 500
"""Each one's key takes a lock, and PostgreSQL has room for only so many."""
LULL_S = 0.002
MOST_LULLS = 10


class OfferedReading(NamedTuple):
    caller: Caller
    unit: str
    minute: int
    power_w: int


class OfferedBatch(NamedTuple):
    caller: Caller
    batch: Batch


@dataclass(frozen=True)
class _Waiting(Generic[T]):
    offered: T
    readings: int
    attempt: Attempt | None
    correlation_id: str
    stored: asyncio.Future[int]


@lru_cache(maxsize=1024)
def answer_to_new(minutes: int) -> bytes:
    return Stored(new=minutes, unchanged=0, corrected=0).model_dump_json().encode()


class Gathering(Generic[T]):
    def __init__(
        self, db: Database, store: Callable[[Tx, list[T]], Awaitable[Sequence[int]]]
    ) -> None:
        self._db, self._store = db, store
        self._waiting: list[_Waiting[T]] = []
        self._alarm = Alarm()

    async def offer(self, offered: T, readings: int = 1, attempt: Attempt | None = None) -> int:
        """How many minutes are now stored. At 0, nothing was done with it."""
        stored: asyncio.Future[int] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Waiting(offered, readings, attempt, logs.correlation_id(), stored))
        self._alarm.ring()
        return await stored

    async def run(self) -> None:
        while True:
            while self._waiting:
                sizes = accumulate(each.readings for each in self._waiting[:MOST_REQUESTS])
                count = max(1, sum(size <= MOST_TOGETHER for size in sizes))
                taken, self._waiting = self._waiting[:count], self._waiting[count:]
                await self._answer(taken)
                if len(taken) > 1:
                    await self._wait_for_a_lull()
            await self._alarm.wait(seconds=60)

    async def _wait_for_a_lull(self) -> None:
        """In a crowd, lets more requests gather. Each transaction makes a message, which costs the
        broker and every consumer much the same whatever it holds."""
        for _ in range(MOST_LULLS):
            before = len(self._waiting)
            if before >= MOST_REQUESTS or sum(w.readings for w in self._waiting) >= MOST_TOGETHER:
                return
            await asyncio.sleep(LULL_S)
            if len(self._waiting) == before:
                return

    async def _answer(self, taken: list[_Waiting[T]]) -> None:
        committed: Sequence[int] = [0] * len(taken)
        try:
            with logs.correlated(self._db.service, taken[0].correlation_id):
                committed = await self._try_to_store(taken)
            actions.counted(self._db.service, sum(committed), sum(committed), corrected=0)
        finally:
            for each, count in zip(taken, committed, strict=True):
                if not each.stored.done():
                    each.stored.set_result(count)

    async def _try_to_store(self, taken: list[_Waiting[T]]) -> Sequence[int]:
        """The minutes committed for each. After any failure, that is none."""
        try:
            async with self._db.transaction() as tx:
                counts = await self._store(tx, [each.offered for each in taken])
                answers = [
                    (each.attempt, answer_to_new(count))
                    for each, count in zip(taken, counts, strict=True)
                    if each.attempt and count
                ]
                await remember_first_answers(tx, answers)
                return counts
        except Refusal as refusal:  # Routine: the usual path gives it to the sender.
            log.debug("quick path declined", requests=len(taken), cause=str(refusal))
        except Exception as error:
            if is_transient(error):
                log.warning("quick path interrupted", requests=len(taken), error=repr(error))
            else:
                log.exception("quick path failed", requests=len(taken))
        return [0] * len(taken)


class Gatherer:
    def __init__(self, db: Database) -> None:
        self.directory = Directory()
        self.readings = Gathering(db, self._store_readings)
        self.batches = Gathering(db, self._store_batches)

    async def run(self) -> None:
        """Batches have several turns at once, so that Python and the database both have work."""
        await run_together(self.readings.run(), *(self.batches.run() for _ in range(3)))

    async def catch_up(self) -> None:
        """Each request waits for its own."""

    async def _store_readings(self, tx: Tx, taken: list[OfferedReading]) -> list[int]:
        units = [each.unit for each in taken]
        meters = await self.directory.find(tx, units, [each.caller.scope for each in taken])
        minutes, watts = np.array([(each.minute, each.power_w) for each in taken]).T
        live = (minutes >= rules.first_live_minute(tx.now)) & (minutes <= minute_number(tx.now))
        rows = rules.Rows(meters.numbers, minutes, watts, np.arange(len(taken)))
        plain = np.flatnonzero((meters.reading_minutes == 1) & live & ~self.directory.large(rows))
        # Each meter's minute once, and in their order.
        _, firsts = np.unique(meters.numbers[plain] << 32 | minutes[plain], return_index=True)
        if not len(firsts):
            return [0] * len(taken)
        senders = await self.directory.senders.numbers(tx, [each.caller for each in taken])
        new = await actions.store_those_that_are_new(tx, units, rows.pick(plain[firsts]), senders)
        counts: list[int] = np.bincount(new.origins, minlength=len(taken)).tolist()
        return counts

    async def _store_batches(self, tx: Tx, taken: list[OfferedBatch]) -> list[int]:
        """All but those that have late readings, or it raises."""
        minutes, first_live = (
            [each.batch.minutes for each in taken],
            rules.first_live_minute(tx.now),
        )
        live = [at for at, own in enumerate(minutes) if own.min() >= first_live]
        if not live:
            return [0] * len(taken)
        callers, batches = zip(*(taken[at] for at in live), strict=True)
        sizes = np.array([len(each.power_w) for each in batches])
        units = list(chain.from_iterable(each.units for each in batches))
        meters = await self.directory.find(tx, units, [each.scope for each in callers], sizes)
        starts = np.concatenate([minutes[at] for at in live])
        watts = np.concatenate([each.watts for each in batches])
        rows = rules.rows_of(meters, starts, watts, tx.now, str)
        if self.directory.large(rows).any():
            raise NotAllowed("some of the readings need a closer look")
        senders = await self.directory.senders.numbers(tx, callers)
        senders = senders[:1] if len(set(senders)) == 1 else np.repeat(senders, sizes).tolist()
        sent = int(meters.reading_minutes.sum())
        await actions.store_all_as_new(tx, units, rows, senders, sent)
        stored = np.add.reduceat(meters.reading_minutes, sizes.cumsum() - sizes).tolist()
        counts = dict(zip(live, stored, strict=True))
        return [counts.get(at, 0) for at in range(len(taken))]
