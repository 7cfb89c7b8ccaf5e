"""Work that falls due by the clock. What is due is in the database, so a restart catches up."""

from collections.abc import Awaitable, Callable, Hashable, Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from flexdesk_shared import logs, metrics
from flexdesk_shared.db.pool import is_passing
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.logs import log
from flexdesk_shared.loops import side_by_side

K = TypeVar("K", bound=Hashable)
Failed = set[tuple[str, Hashable]]


@dataclass(frozen=True)
class Job(Generic[K]):
    name: str
    due: Callable[[Tx], Awaitable[Sequence[K]]]
    """Names what is due at `tx.now`. Asked every second, so it must be cheap."""
    do: Callable[[Tx, K], Awaitable[None]]
    """Does one, in its own transaction. A request may have got there first, so look again."""
    at_once: int = 1
    """How many may be under way together, where their order does not matter."""


async def run_due(db: Database, jobs: Sequence[Job[Any]]) -> None:
    """Returns when nothing is due but what has just failed. One failure holds up nothing else."""
    failed: Failed = set()
    while await run_once(db, jobs, failed):
        pass


async def run_once(db: Database, jobs: Sequence[Job[Any]], failed: Failed) -> bool:
    """Does what is due now, but for what has `failed`, and adds to that. False if nothing was."""
    async with db.pool.acquire() as connection:
        look, busy = Tx(connection, db.service, await db.clock.now(connection)), False
        for job in jobs:
            if any((job.name, item) not in failed for item in await job.due(look)):
                await _run_alone(db, look, job, failed)
                busy = True
    return busy


async def _run_alone(db: Database, look: Tx, job: Job[Any], failed: Failed) -> None:
    async def do(item: Hashable) -> None:
        # One at a time, it shares the lock's connection, and so cannot outlive the lock.
        opening = db.transaction if job.at_once > 1 else partial(db.transaction_on, look.connection)
        if (job.name, item) not in failed and not await _do(db, opening(), job, item):
            failed.add((job.name, item))

    lock = f"{db.service}/job/{job.name}"
    await look.run("select pg_advisory_lock(hashtextextended($1, 0))", lock)
    try:
        await side_by_side(await job.due(look), do, job.at_once)
        await look.run("select pg_advisory_unlock(hashtextextended($1, 0))", lock)
    except BaseException:
        look.connection.terminate()  # The one sure way to give the lock back.
        raise


async def _do(
    db: Database, opening: AbstractAsyncContextManager[Tx], job: Job[Any], item: Hashable
) -> bool:
    with logs.correlated(db.service):
        try:
            async with opening as tx:
                await job.do(tx, item)
        except Exception as fault:
            if is_passing(fault):
                raise
            log.exception("job failed", job=job.name, item=str(item))
            metrics.JOBS.labels(db.service, job.name, "failed").inc()
            return False
        log.info("job done", job=job.name, item=str(item))
    metrics.JOBS.labels(db.service, job.name, "done").inc()
    return True
