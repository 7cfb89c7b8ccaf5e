"""The embedded bus: a log table in the platform's own PostgreSQL."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

import asyncpg

from flexdesk_shared.bus.interface import (
    BATCH_BYTES,
    SHORT_LIVED_TOPICS,
    Handler,
    LossHandler,
    Record,
    RecordsRefused,
    Rejection,
    TopicProblem,
    is_full,
)
from flexdesk_shared.bus.lanes import FORMER_GROUPS
from flexdesk_shared.db.migrate import migrate
from flexdesk_shared.db.pool import Connector, Pool, acquire, close_pool, in_transaction
from flexdesk_shared.loops import Alarm, heartbeat, run_together

CHANNEL = "flexdesk_bus"
BATCH = 500
PRUNE_EVERY_S = 3600
REFUSALS = (
    asyncpg.DataError,
    asyncpg.IntegrityConstraintViolationError,
    asyncpg.ProgramLimitExceededError,
)


class EmbeddedBus:
    def __init__(self, connector: Connector, pool: Pool, keep_days: int) -> None:
        self._connector = connector
        self._pool = pool
        self._keep_days = keep_days
        self._prune_at = 0.0

    @classmethod
    async def open(cls, connector: Connector, keep_days: int) -> Self:
        await migrate(connector.address, "bus", [Path(__file__).with_name("migrations")])
        return cls(connector, await connector.pool("bus", size=6), keep_days)

    async def close(self) -> None:
        await close_pool(self._pool)

    async def publish(self, records: Sequence[Record]) -> None:
        rejections = {}
        try:
            await self._append(records)
        except REFUSALS:
            for at, record in enumerate(records):
                try:
                    await self._append([record])
                except REFUSALS as error:
                    rejections[at] = Rejection(f"the database refuses it: {error}")
        if time.monotonic() > self._prune_at:
            await self._prune()
        if rejections:
            raise RecordsRefused(rejections)

    async def _append(self, records: Sequence[Record]) -> None:
        """Each notification names a topic, so that only its readers wake."""
        topics = [record.topic for record in records]
        async with acquire(self._pool) as connection:
            # Without the lock, a reader could pass a position that a writer has yet to commit.
            await connection.execute(
                """with turn as materialized (
                       select pg_advisory_xact_lock(hashtext($1)), count(pg_notify($1, topic))
                       from unnest($2::text[]) as topic)
                   insert into log (topic, key, value)
                   select topic, key, value
                   from turn, unnest($3::text[], $4::text[], $5::bytea[])
                       with ordinality as new (topic, key, value, place)
                   order by place""",
                CHANNEL,
                list(set(topics)),
                topics,
                [record.key for record in records],
                [record.value for record in records],
            )

    async def consume(
        self, group: str, topics: Sequence[str], handle: Handler, on_loss: LossHandler | None = None
    ) -> None:
        await self._join(group, topics, on_loss)
        alarm, wanted = Alarm(), {"", *topics}  # Release 0.1.0 names no topic.

        def notified(topic: str) -> None:
            if topic in wanted:
                alarm.ring()

        async def read() -> None:
            while True:
                if not await self._take(group, topics, handle):
                    await alarm.wait(seconds=5)
                heartbeat()

        await run_together(self._connector.listener.listen(CHANNEL, notified), read())

    async def lag(self, group: str, topics: Sequence[str]) -> int:
        async with acquire(self._pool) as connection:
            count: int = await connection.fetchval(
                """select count(*) from unnest($2::text[]) as wanted (topic)
                   left join places on places.topic = wanted.topic and consumer_group = $1
                   cross join lateral (
                       select from log
                       where topic = wanted.topic and position > coalesce(places.position, 0)
                   ) as waiting""",
                group,
                topics,
            )
        return count

    async def problems(self, topics: Sequence[str]) -> Mapping[str, TopicProblem]:
        """None: a topic here has no settings and no rights of its own."""
        return {}

    async def _join(self, group: str, topics: Sequence[str], on_loss: LossHandler | None) -> None:
        """Nothing that a group has yet to read is pruned, so only a new one can miss records."""
        async with acquire(self._pool) as connection, in_transaction(connection):
            missed = await connection.fetch(
                """with added as (
                       insert into places (consumer_group, topic, position)
                       select $1, wanted.topic, coalesce(position, 0)
                       from unnest($2::text[], $3::text[]) as wanted (topic, former_group)
                       left join places
                       on places.topic = wanted.topic and consumer_group = former_group
                       on conflict do nothing returning topic, position)
                   select topic, records from added join pruned using (topic) where position = 0""",
                group,
                topics,
                [FORMER_GROUPS.get((group, topic)) for topic in topics],
            )
            for topic, count in missed:
                if on_loss:
                    await on_loss(topic, count)

    async def _take(self, group: str, topics: Sequence[str], handle: Handler) -> bool:
        """Handles a batch, and says whether it was full, so that more may be waiting."""
        async with acquire(self._pool) as connection, in_transaction(connection):
            # Replicas take turns. A place that a crash loses only means reading records again.
            await connection.execute(
                """select pg_advisory_xact_lock(hashtext($1), 0),
                          set_config('synchronous_commit', 'off', true)""",
                group,
            )
            rows = await connection.fetch(
                """select * from (
                       select waiting.*, sum(length(value)) over (order by waiting.position)
                                         - length(value) as bytes_before
                       from places cross join lateral (
                           select topic, key, value, position from log
                           where topic = places.topic and position > places.position
                           order by position limit $3
                       ) as waiting
                       where consumer_group = $1 and places.topic = any($2)
                   ) as counted where bytes_before < $4 order by position limit $3""",
                group,
                topics,
                BATCH,
                BATCH_BYTES,
            )
            if not rows:
                return False
            records = [Record(row["topic"], row["key"], row["value"]) for row in rows]
            await handle(records)
            reached = {row["topic"]: row["position"] for row in rows}
            await connection.executemany(
                "update places set position = $3 where consumer_group = $1 and topic = $2",
                [(group, topic, position) for topic, position in reached.items()],
            )
        return is_full(records, BATCH)

    async def _prune(self) -> None:
        """Drops old records, but none that a group has yet to read, unless it was succeeded."""
        self._prune_at = time.monotonic() + PRUNE_EVERY_S
        async with acquire(self._pool) as connection:
            await connection.execute(
                """with deleted as (
                       delete from log where created_at < now() - interval '1 day'
                       and (topic = any($2) or created_at < now() - make_interval(days => $1))
                       and not exists (
                           select from places as place
                           where topic = log.topic and position < log.position and not exists (
                               select from unnest($3::text[], $4::text[], $5::text[])
                                   as moved (consumer_group, topic, former_group)
                               join places using (consumer_group, topic)
                               where topic = place.topic and former_group = place.consumer_group))
                       returning topic)
                   insert into pruned (topic, records)
                   select topic, count(*) from deleted group by topic
                   on conflict (topic) do update set records = pruned.records + excluded.records""",
                self._keep_days,
                SHORT_LIVED_TOPICS,
                [group for group, _ in FORMER_GROUPS],
                [topic for _, topic in FORMER_GROUPS],
                list(FORMER_GROUPS.values()),
            )
