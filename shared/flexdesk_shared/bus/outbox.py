"""The relay, which sends what `Tx.publish` committed."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from flexdesk_shared import metrics
from flexdesk_shared.bus.interface import BATCH_BYTES, FLEETING_TOPICS, Bus, Record
from flexdesk_shared.db.transaction import Database, Tx, outbox_channel
from flexdesk_shared.loops import Alarm, run_together

BATCH = 500
NEXT = """select id, topic, key, value from (
              select *, sum(length(value)) over (order by id) - length(value) as bytes_before
              from (select * from outbox where not sent order by id limit $1) as oldest
          ) as counted where bytes_before < $2 order by id"""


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
            rows = await tx.rows(NEXT, BATCH, BATCH_BYTES)
            if rows:
                await bus.publish([Record(row["topic"], row["key"], row["value"]) for row in rows])
                await tx.may_be_forgotten()
                await tx.run(
                    "update outbox set sent = true where id = any($1)", [row["id"] for row in rows]
                )
        for topic, count in Counter(row["topic"] for row in rows).items():
            metrics.PUBLISHED.labels(db.service, topic).inc(count)


async def republish(tx: Tx, since: datetime | None, topics: Sequence[str] | None) -> int:
    """Queues sent messages to go again, for a broker that lost them."""
    await tx.lock("relay")  # What the old broker has just taken may not be marked as sent yet.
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
        """delete from outbox where sent and created_at < now() - interval '1 day'
           and (topic = any($2) or created_at < now() - make_interval(days => $1))""",
        keep_days,
        FLEETING_TOPICS,
    )
