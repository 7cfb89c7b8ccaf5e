"""The embedded bus: a log table in the platform's own PostgreSQL."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from flexdesk_shared.bus.interface import BATCH_BYTES, FLEETING_TOPICS, Handler, Record
from flexdesk_shared.db.migrate import migrate
from flexdesk_shared.db.pool import Connector, Pool, acquire, close_pool, in_transaction
from flexdesk_shared.loops import Alarm, run_together

CHANNEL = "flexdesk_bus"
BATCH = 500
PRUNE_EVERY_S = 3600


class EmbeddedBus:
    def __init__(self, connector: Connector, pool: Pool, keep_days: int) -> None:
        self._connector = connector
        self._pool = pool
        self._keep_days = keep_days
        self._prune_at = 0.0

    @classmethod
    async def open(cls, connector: Connector, keep_days: int) -> Self:
        await migrate(connector.address, "bus", [Path(__file__).with_name("migrations")])
        return cls(connector, await connector.pool("bus", size=4), keep_days)

    async def close(self) -> None:
        await close_pool(self._pool)

    async def publish(self, records: Sequence[Record]) -> None:
        async with acquire(self._pool) as connection, in_transaction(connection):
            # Without the lock, a reader could pass a position that a writer has yet to commit.
            await connection.execute(
                "select pg_advisory_xact_lock(hashtext($1)), pg_notify($1, '')", CHANNEL
            )
            await connection.execute(
                """insert into log (topic, key, value)
                   select * from unnest($1::text[], $2::text[], $3::bytea[])""",
                [record.topic for record in records],
                [record.key for record in records],
                [record.value for record in records],
            )
        if time.monotonic() > self._prune_at:
            await self._prune()

    async def consume(self, group: str, topics: Sequence[str], handle: Handler) -> None:
        await self._pool.execute(
            "insert into places select $1, unnest($2::text[]) on conflict do nothing", group, topics
        )
        alarm = Alarm()

        async def read() -> None:
            while True:
                if not await self._take(group, topics, handle):
                    await alarm.wait(seconds=5)

        await run_together(self._connector.listen(CHANNEL, alarm.ring), read())

    async def lag(self, group: str, topics: Sequence[str]) -> int:
        count: int = await self._pool.fetchval(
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

    async def _take(self, group: str, topics: Sequence[str], handle: Handler) -> bool:
        async with acquire(self._pool) as connection, in_transaction(connection):
            # Replicas of one service take turns.
            await connection.execute("select pg_advisory_xact_lock(hashtext($1), 0)", group)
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
            await handle([Record(row["topic"], row["key"], row["value"]) for row in rows])
            reached = {row["topic"]: row["position"] for row in rows}
            await connection.executemany(
                "update places set position = $3 where consumer_group = $1 and topic = $2",
                [(group, topic, position) for topic, position in reached.items()],
            )
        return True

    async def _prune(self) -> None:
        """Drops old records, but none that a group has yet to read."""
        self._prune_at = time.monotonic() + PRUNE_EVERY_S
        await self._pool.execute(
            """delete from log where created_at < now() - interval '1 day'
               and (topic = any($2) or created_at < now() - make_interval(days => $1))
               and not exists (
                   select from places where topic = log.topic and position < log.position)""",
            self._keep_days,
            FLEETING_TOPICS,
        )
