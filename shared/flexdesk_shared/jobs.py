"""Work that falls due by the clock. What is due is in the database, so a restart catches up."""

import time
from collections.abc import Awaitable, Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import sqlalchemy as sa

from flexdesk_shared import logs, metrics
from flexdesk_shared.db.pool import acquire, drop, is_open
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.logs import log
from flexdesk_shared.loops import heartbeat, run_concurrently
from flexdesk_shared.stored_json import NeedsNewerRelease
from flexdesk_shared.transient import is_transient

K = TypeVar("K", bound=Hashable)

FIRST_PAUSE_S = 1.0
LONGEST_PAUSE_S = 300.0


@dataclass(frozen=True)
class Job(Generic[K]):
    name: str
    due: Callable[[Tx], Awaitable[Sequence[K]]]
    """Names what is due at `tx.now`. Asked every second, so it must be cheap."""
    do: Callable[[Tx, K], Awaitable[None]]
    """Does one, in its own transaction. A request may have got there first, so look again."""
    at_once: int = 1
    """How many may be under way together, where their order does not matter."""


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
    """Runs a service's jobs in their order, each on one replica at a time."""

    def __init__(self, db: Database, jobs: Sequence[Job[Any]]) -> None:
        self._db = db
        self._jobs = [(job, Backoff()) for job in jobs]
        for job, backoff in self._jobs:
            metrics.JOBS_FAILING.labels(db.service, job.name).set_function(backoff.__len__)

    async def run_due(self) -> None:
        """For a sandbox: tries all that is due, with no pauses, and returns when nothing is left
        but what has just failed. A transient error is raised, since it leaves work undone."""
        once_each = [(job, Backoff(clock=lambda: 0)) for job, _ in self._jobs]
        while await self._run(once_each, strict=True):
            pass

    async def run_once(self) -> bool:
        """Does what is due now, and says whether there was any. A failure holds up nothing else."""
        return await self._run(self._jobs, strict=False)

    async def _run(self, jobs: Sequence[tuple[Job[Any], Backoff]], *, strict: bool) -> bool:
        db, busy = self._db, False
        async with acquire(db.pool) as connection:
            look = Tx(connection, db.service, await db.clock.now(connection))
            for job, backoff in jobs:
                if backoff.ready(await job.due(look)):
                    await self._run_locked(look, job, backoff, strict)
                    busy = True
        heartbeat()
        return busy

    async def _run_locked(self, look: Tx, job: Job[Any], backoff: Backoff, strict: bool) -> None:
        db = self._db
        # One at a time, it shares the lock's connection, and so cannot outlive the lock.
        opening = db.transaction if job.at_once > 1 else partial(db.transaction_on, look.connection)

        async def do(item: Hashable) -> None:
            with logs.correlated(db.service):
                try:
                    async with opening() as tx:
                        await job.do(tx, item)
                except Exception as error:
                    if not is_open(look.connection) or (strict and is_transient(error)):
                        raise
                    backoff.failed(item)
                    _report_failure(db.service, job, item, error)
                else:
                    backoff.succeeded(item)
                    log.info("job done", job=job.name, item=str(item))
                    metrics.JOBS.labels(db.service, job.name, "done").inc()
            heartbeat()

        lock = sa.func.hashtextextended(f"{db.service}/job/{job.name}", 0)
        try:
            await look.value(sa.select(sa.func.pg_advisory_lock(lock)))
            await run_concurrently(backoff.ready(await job.due(look)), do, job.at_once)
            await look.value(sa.select(sa.func.pg_advisory_unlock(lock)))
        except BaseException:
            drop(look.connection)  # The one sure way to give the lock back.
            raise


def _report_failure(service: str, job: Job[Any], item: Hashable, error: Exception) -> None:
    if is_transient(error) or isinstance(error, NeedsNewerRelease):
        log.warning("job put off", job=job.name, item=str(item), fault=repr(error))
    else:
        log.error("job failed", job=job.name, item=str(item), exc_info=error)
        metrics.JOBS.labels(service, job.name, "failed").inc()
