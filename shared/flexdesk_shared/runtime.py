"""A running service: its database, bus and background loops."""

import asyncio
import functools
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import timedelta
from typing import TypeVar

from flexdesk_shared import jobs, metrics
from flexdesk_shared.auth import throttle
from flexdesk_shared.auth.tokens import TokenChecker
from flexdesk_shared.bus import cloudevents, lanes, losses, outbox
from flexdesk_shared.bus.consumer import Consumer
from flexdesk_shared.bus.copies import Expiring
from flexdesk_shared.bus.embedded import EmbeddedBus
from flexdesk_shared.bus.interface import Bus, Record
from flexdesk_shared.db import retention
from flexdesk_shared.db.clock import Clock, mark_database
from flexdesk_shared.db.migrate import COMMON_MIGRATIONS, migrate
from flexdesk_shared.db.pool import Connector, acquire, close_pool
from flexdesk_shared.db.transaction import Database
from flexdesk_shared.db.watchdog import Watchdog
from flexdesk_shared.logs import log
from flexdesk_shared.loops import Alarm, heartbeat, keep_running, retry_until_done
from flexdesk_shared.service import Service, Worker
from flexdesk_shared.settings import Settings

W = TypeVar("W", bound=Worker)

JOBS_EVERY_S = 1
REST_PER_WORK = 10
DRAIN_FIRST_S = 20
FIRST_TIDY_AFTER_S = 120
TIDY_EVERY_S = 3600
DEFERRED_EVERY_S = 5


class Runtime:
    def __init__(self, service: Service, settings: Settings, db: Database, bus: Bus) -> None:
        self.service = service
        self.settings = settings
        self.db = db
        self.bus = bus
        self.tokens = TokenChecker(settings)
        self.throttle = throttle.Throttle(settings)
        self._expiring = Expiring(service.expiring_copies, timedelta(days=settings.history_days))
        self.consumer = Consumer(db, service.subscriptions, self._expiring)
        self._workers = [make(db) for make in service.workers]
        self._job_alarms = {job.lane: Alarm() for job in service.jobs}

    def worker(self, kind: type[W]) -> W:
        return next(each for each in self._workers if isinstance(each, kind))

    async def lag(self) -> int:
        groups = lanes.groups(self.service.name, self.consumer.topics)
        return sum([await self.bus.lag(group, topics) for group, topics in groups.items()])

    async def catch_up(self) -> int:
        """Handles waiting messages, does due work and sends the outbox.

        Returns the ID of the outbox's last message, which is then on the bus.
        """
        await self._drain()
        await self.consumer.take_deferred()
        await jobs.run_due(self.db, self.service.jobs)
        for worker in self._workers:
            await worker.catch_up()
        async with self.db.reading() as tx:
            last_message = await outbox.last_id(tx)
        await outbox.flush(self.db, self.bus)
        return last_message

    async def prune(self) -> None:
        """Deletes what is no longer kept. `docs/data-model.md` says what that is."""
        async with self.db.transaction() as tx:
            now = tx.now
        await outbox.prune(self.db, self.settings.outbox_keep_days)
        await retention.prune_idempotency_keys(self.db)
        await retention.prune(self.db, self.service.schema, now - self._expiring.after)
        await self._expiring.prune(self.db, now)

    @functools.cached_property
    def loops(self) -> dict[str, Callable[[], Awaitable[None]]]:
        loops: dict[str, Callable[[], Awaitable[None]]] = {
            "relay": lambda: outbox.relay(self.db, self.bus),
            "tidy": self._tidy,
            "deferred": self._take_deferred,
        }
        for lane in self._job_alarms:
            runner = jobs.Runner(self.db, [job for job in self.service.jobs if job.lane == lane])
            loops[f"jobs {lane}".strip()] = functools.partial(self._run_jobs, lane, runner)
        for group, topics in lanes.groups(self.service.name, self.consumer.topics).items():
            take = self._take_foreign if set(topics) <= set(lanes.FOREIGN_TOPICS) else self._take
            on_loss = functools.partial(losses.record, self.db)
            consume = functools.partial(self.bus.consume, group, topics, take, on_loss)
            loops[f"consumer {group}"] = consume
        return loops | {type(worker).__name__: worker.run for worker in self._workers}

    def start_metrics(self) -> None:
        name, service = self.service.name, self.service
        metrics.start_at_zero(metrics.PUBLISHED, name, (kind.topic for kind in service.publishes))
        metrics.start_at_zero(metrics.CONSUMED, name, self.consumer.topics, ["handled"])
        metrics.start_at_zero(
            metrics.JOBS, name, (j.name for j in service.jobs), ["done", "failed"]
        )
        metrics.start_at_zero(metrics.SESSIONS_ENDED, name)
        metrics.start_at_zero(metrics.LOOP_FAULTS, name, ["consumer", *self.loops])

    async def _drain(self) -> None:
        pause = 0.002
        while await self.lag():
            await asyncio.sleep(pause)
            pause = min(1.5 * pause, 0.1)

    async def _take(self, records: Sequence[Record]) -> None:
        # To give up here would be to leave the consumer group, and upset every other replica.
        await retry_until_done(self.service.name, "consumer", lambda: self.consumer.take(records))
        for alarm in self._job_alarms.values():
            alarm.ring()

    async def _take_foreign(self, records: Sequence[Record]) -> None:
        await self._take(await asyncio.to_thread(cloudevents.normalise, records))

    async def _run_jobs(self, lane: str, runner: jobs.Runner) -> None:
        # After an outage, read what happened before acting on what fell due meanwhile.
        try:
            await asyncio.wait_for(self._drain(), DRAIN_FIRST_S)
        except (ConnectionError, TimeoutError) as error:
            log.warning(
                "starting jobs with messages unread", service=self.service.name, why=repr(error)
            )
        while True:
            started = time.monotonic()
            busy = await runner.run_once()
            # A rest lets news pile up, so that a busy service works once for many messages.
            rest_s = min(REST_PER_WORK * (time.monotonic() - started), JOBS_EVERY_S)
            await asyncio.sleep(rest_s)
            if not busy:
                await self._job_alarms[lane].wait(JOBS_EVERY_S - rest_s)

    async def _tidy(self) -> None:
        pause_s = FIRST_TIDY_AFTER_S  # A service that has just started has catching up to do.
        while True:
            heartbeat(pause_s)
            await asyncio.sleep(pause_s)
            await self.prune()
            pause_s = TIDY_EVERY_S

    async def _take_deferred(self) -> None:
        while True:
            await self.consumer.take_deferred()
            heartbeat(DEFERRED_EVERY_S)
            await asyncio.sleep(DEFERRED_EVERY_S)


@asynccontextmanager
async def open_database(service: Service, settings: Settings) -> AsyncIterator[Database]:
    """The service's schema, migrated."""
    address = settings.database.get_secret_value()
    await migrate(address, service.name, [COMMON_MIGRATIONS, service.migrations])
    connector = Connector(address, service.name, settings.database_timeout_s)
    # Each lane of jobs keeps one to look for work on, which must not leave the work with none.
    size = settings.database_connections + len({job.lane for job in service.jobs})
    pool = await connector.pool(service.name, size)
    try:
        with Watchdog(connector, service.name, settings.database_silence_s).running():
            async with acquire(pool) as connection:
                await mark_database(connection, sandbox=settings.sandbox)
            yield Database(pool, service.name, Clock(settings.sandbox), connector)
    finally:
        await close_pool(pool)


async def open_bus(settings: Settings, connector: Connector | None = None) -> Bus:
    """A service passes its own connector, so that its locks on the embedded bus die with it."""
    if not settings.kafka:
        connector = connector or Connector(settings.database.get_secret_value())
        return await EmbeddedBus.open(connector, settings.outbox_keep_days)
    from flexdesk_shared.bus.kafka import KafkaBus

    return KafkaBus(settings)


@asynccontextmanager
async def running(service: Service, settings: Settings) -> AsyncIterator[Runtime]:
    for own_settings in service.settings:
        own_settings.current()
    async with AsyncExitStack() as stack:
        db = await stack.enter_async_context(open_database(service, settings))
        bus = await open_bus(settings, db.connector)
        stack.push_async_callback(bus.close)
        runtime = Runtime(service, settings, db, bus)
        runtime.start_metrics()
        tasks = [
            asyncio.create_task(keep_running(service.name, name, loop))
            for name, loop in runtime.loops.items()
        ]
        try:
            yield runtime
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks, timeout=10)
