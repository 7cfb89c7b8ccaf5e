"""Work that falls due by the clock. What is due is in the database, so a restart catches up."""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Generic, NamedTuple, TypeVar

import sqlalchemy as sa

from flexdesk_shared import logs, metrics
from flexdesk_shared.db.pool import drop, is_open
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.logs import log
from flexdesk_shared.loops import heartbeat
from flexdesk_shared.right_of_way import right_of_way
from flexdesk_shared.stored_json import NeedsNewerRelease
from flexdesk_shared.transient import is_transient

K = TypeVar("K", bound=Hashable)

FIRST_PAUSE_S = 1.0
LONGEST_PAUSE_S = 300.0
SLOW_S = 0.5
LOOK_AGAIN_S = 0.01

_JOBS_LOCK = sa.func.hashtextextended(sa.bindparam("name", type_=sa.Text), 0)
_LOCK = sa.select(sa.func.pg_advisory_lock(_JOBS_LOCK))
_UNLOCK = sa.select(sa.func.pg_advisory_unlock(_JOBS_LOCK))
_name = sa.func.unnest(sa.bindparam("names", type_=sa.ARRAY(sa.Text))).column_valued("item")
# The job's own lock is shared too, since release 0.1.0 takes it to do all the items itself.
_TRY_LOCKS = sa.select(_name, sa.func.pg_advisory_xact_lock_shared(_JOBS_LOCK)).where(
    sa.func.pg_try_advisory_xact_lock(sa.func.hashtextextended(_name, 0))
)


@dataclass(frozen=True)
class Job(Generic[K]):
    name: str
    due: Callable[[Tx], Awaitable[Sequence[K]]]
    """Names what is due at `tx.now`. Asked every second, so it must be cheap."""
    do: Callable[[Tx, K], Awaitable[None]]
    """Does one, in its own transaction. A request may have got there first, so look again."""
    at_once: int = 1
    """Over 1, the items are independent: so many are under way together, and replicas share them.
    At 1, one replica does them all, in order."""
    lane: str = ""
    """A lane's jobs run one after another. Lanes run side by side, so a long job that has a lane
    of its own delays no urgent one."""
    do_many: Callable[[Tx, Sequence[K]], Awaitable[None]] | None = None
    batch: int = 1
    urgent: bool = False
    """Whether it starts or stops units. Other jobs' long runs then wait for it."""


def in_batches(
    name: str,
    due: Callable[[Tx], Awaitable[Sequence[K]]],
    do_many: Callable[[Tx, Sequence[K]], Awaitable[None]],
    *,
    batch: int,
    lane: str = "",
    urgent: bool = False,
) -> Job[K]:
    """A job of independent items, of which up to `batch` share a transaction."""
    return Job(name, due, lambda tx, item: do_many(tx, [item]), 2, lane, do_many, batch, urgent)


class _Retry(NamedTuple):
    pause_s: float
    not_before: float


class Backoff:
    """One job's items that have failed. Each waits twice as long as it did the last time."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failed: dict[Hashable, _Retry] = {}

    def __len__(self) -> int:
        return len(self._failed)

    def ready(self, due: Sequence[K]) -> list[K]:
        """Those that may be tried now. A failure is forgotten once its item is no longer due."""
        if not self._failed:
            return list(due)
        self._failed = {item: self._failed[item] for item in due if item in self._failed}
        now = self._clock()
        waiting = {item for item, retry in self._failed.items() if retry.not_before > now}
        return [item for item in due if item not in waiting]

    def failed(self, item: Hashable) -> None:
        last = self._failed.get(item)
        pause_s = min(2 * last.pause_s, LONGEST_PAUSE_S) if last else FIRST_PAUSE_S
        self._failed[item] = _Retry(pause_s, self._clock() + pause_s)

    def succeeded(self, item: Hashable) -> None:
        self._failed.pop(item, None)


class Runner:
    """Runs one lane of a service's jobs."""

    def __init__(self, db: Database, jobs: Sequence[Job[Any]]) -> None:
        self._db = db
        self._jobs = [(job, Backoff()) for job in jobs]
        for job, backoff in self._jobs:
            metrics.JOBS_FAILING.labels(db.service, job.name).set_function(backoff.__len__)

    async def run_once(self) -> bool:
        """Does what is due now, and says whether there was any. A failure holds up nothing else."""
        return await _run(self._db, self._jobs, strict=False)


async def run_due(db: Database, jobs: Sequence[Job[Any]]) -> None:
    """For a sandbox: tries all that is due, with no pauses, and returns when nothing is left but
    what has just failed. A transient error is raised, since it leaves work undone."""
    once_each = [(job, Backoff(clock=lambda: 0)) for job in jobs]
    while await _run(db, once_each, strict=True):
        pass


async def _run(db: Database, jobs: Sequence[tuple[Job[Any], Backoff]], *, strict: bool) -> bool:
    busy = False
    async with db.reading() as look:
        for job, backoff in jobs:
            if due := backoff.ready(await job.due(look)):
                turn = _Turn(db, job, backoff, look, strict)
                await (turn.share(due) if job.at_once > 1 else turn.do_all_in_order())
                busy = True
    heartbeat()
    return busy


@dataclass(frozen=True)
class _Turn:
    """One pass over a job's due items."""

    db: Database
    job: Job[Any]
    backoff: Backoff
    look: Tx
    """Outside any transaction."""
    strict: bool

    @property
    def _lock(self) -> str:
        return f"{self.db.service}/job/{self.job.name}"

    async def do_all_in_order(self) -> None:
        try:
            await self.look.value(_LOCK, name=self._lock)
            for item in (due := self.backoff.ready(await self.job.due(self.look))):
                await self._take_turn(len(due))
                await self._do([item])
            await self.look.value(_UNLOCK, name=self._lock)
        except BaseException:
            drop(self.look.connection)  # The one sure way to give the lock back.
            raise

    async def share(self, due: Sequence[Hashable]) -> None:
        """Keeps `at_once` batches under way. While one is slow, it looks for more to start."""
        waiting, running = deque(self._batches(due)), dict[asyncio.Task[None], Sequence[Hashable]]()
        try:
            while waiting or running:
                while waiting and len(running) < self.job.at_once:
                    await self._take_turn(len(due))
                    batch = waiting.popleft()
                    running[asyncio.create_task(self._do(batch))] = batch
                done, _ = await asyncio.wait(
                    running, timeout=SLOW_S, return_when=asyncio.FIRST_COMPLETED
                )
                for task in done:
                    del running[task]
                    task.result()
                if not (done or waiting):
                    waiting += self._batches(await self._due_now(but=set(chain(*running.values()))))
        finally:
            for task in running:
                task.cancel()
            await asyncio.gather(*running, return_exceptions=True)

    async def _take_turn(self, items_due: int) -> None:
        if self.job.urgent:
            right_of_way.claim()
        else:
            await right_of_way.give_way(items_due)

    def _batches(self, items: Sequence[Hashable]) -> list[Sequence[Hashable]]:
        return [items[at : at + self.job.batch] for at in range(0, len(items), self.job.batch)]

    async def _due_now(self, but: set[Hashable]) -> list[Hashable]:
        look = replace(self.look, now=await self.db.clock.now(self.look.connection))
        return [item for item in self.backoff.ready(await self.job.due(look)) if item not in but]

    async def _do(self, items: Sequence[Hashable]) -> None:
        job, service = self.job, self.db.service
        with logs.correlated(service):
            try:
                done = await self._transact(items)
            except Exception as error:
                if not is_open(self.look.connection) or (self.strict and is_transient(error)):
                    raise
                if len(items) == 1:
                    self.backoff.failed(items[0])
                    _report_failure(service, job, items[0], error)
                else:
                    log.info("doing a batch one by one", job=job.name, why=repr(error))
                    for item in items:  # So that only the one that fails is put off.
                        await self._do([item])
            else:
                for item in done:
                    self.backoff.succeeded(item)
                if done:
                    log.info("job done", job=job.name, item=", ".join(map(str, done)))
                    metrics.JOBS.labels(service, job.name, "done").inc(len(done))
                elif self.strict:
                    await asyncio.sleep(LOOK_AGAIN_S)
        heartbeat()

    async def _transact(self, items: Sequence[Hashable]) -> Sequence[Hashable]:
        """Does those of the items that no other replica is doing, and returns them."""
        if self.job.at_once == 1:
            # It shares the lock's connection, and so cannot outlive the lock.
            async with self.db.transaction_on(self.look.connection) as tx:
                await self.job.do(tx, items[0])
            return items
        async with self.db.transaction() as tx:
            by_lock = {f"{self._lock}/{item}": item for item in items}
            free = set(await tx.column(_TRY_LOCKS, name=self._lock, names=list(by_lock)))
            ours = [item for lock, item in by_lock.items() if lock in free]
            if self.job.do_many and len(ours) > 1:
                await self.job.do_many(tx, ours)
            elif ours:
                await self.job.do(tx, ours[0])
        return ours


def _report_failure(service: str, job: Job[Any], item: Hashable, error: Exception) -> None:
    if is_transient(error) or isinstance(error, NeedsNewerRelease):
        log.warning("job put off", job=job.name, item=str(item), fault=repr(error))
    else:
        log.error("job failed", job=job.name, item=str(item), exc_info=error)
        metrics.JOBS.labels(service, job.name, "failed").inc()
