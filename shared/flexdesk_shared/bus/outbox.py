"""The relay, which sends what `Tx.publish` committed."""

from collections.abc import Sequence
from datetime import datetime

from flexdesk_shared import metrics
from flexdesk_shared.bus.interface import Bus, Record
from flexdesk_shared.db.transaction import Database, Tx, outbox_channel
from flexdesk_shared.loops import Alarm, run_together

BATCH = 500


async def relay(db: Database, bus: Bus) -> None:
    alarm = Alarm()

    async def send() -> None:
        while True:
            await flush(db, bus)
            await alarm.wait(seconds=5)

    await run_together(db.listen(outbox_channel(db.service), alarm.ring), send())


async def flush(db: Database, bus: Bus) -> None:
    """Returns once all that was committed before the call is on the bus."""
    while await db.pool.fetchval("select exists (select from outbox where not sent)"):
        async with db.transaction() as tx:
            await tx.lock("relay")
            rows = await tx.rows(
                "select id, topic, key, value from outbox where not sent order by id limit $1",
                BATCH,
            )
            if rows:
                await bus.publish([Record(row["topic"], row["key"], row["value"]) for row in rows])
                await tx.run(
                    "update outbox set sent = true where id = any($1)", [row["id"] for row in rows]
                )
        for row in rows:
            metrics.PUBLISHED.labels(db.service, row["topic"]).inc()


async def republish(tx: Tx, since: datetime | None, topics: Sequence[str] | None) -> int:
    """Queues sent messages to go again, for a broker that lost them."""
    await tx.run("select pg_notify($1, '')", outbox_channel(tx.service))
    return await tx.run(
        """update outbox set sent = false
           where sent and created_at >= coalesce($1, created_at)
           and ($2::text[] is null or topic = any($2))""",
        since,
        topics,
    )


async def last_id(tx: Tx) -> int:
    return int(await tx.value("select coalesce(max(id), 0) from outbox"))


async def oldest_unsent_s(tx: Tx) -> float:
    age = await tx.value("select now() - min(created_at) from outbox where not sent")
    return float(age.total_seconds()) if age else 0.0


async def prune(tx: Tx, keep_days: int) -> None:
    await tx.run(
        "delete from outbox where sent and created_at < now() - make_interval(days => $1)",
        keep_days,
    )
