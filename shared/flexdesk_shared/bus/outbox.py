"""The relay, which sends what `Tx.publish` committed."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

import sqlalchemy as sa

from flexdesk_shared import metrics
from flexdesk_shared.bus import refused
from flexdesk_shared.bus.interface import (
    BATCH_BYTES,
    SHORT_LIVED_TOPICS,
    Bus,
    Record,
    RecordsRefused,
    Rejection,
    is_full,
)
from flexdesk_shared.bus.lanes import URGENT_TOPICS
from flexdesk_shared.db.clauses import Condition, any_of
from flexdesk_shared.db.pool import acquire
from flexdesk_shared.db.retention import delete_all
from flexdesk_shared.db.tables import outbox
from flexdesk_shared.db.transaction import Database, Tx, outbox_channel
from flexdesk_shared.logs import log
from flexdesk_shared.loops import Alarm, heartbeat, run_together

BATCH = 500
RETRY_TOPICS_EVERY_S = 15
NEXT = """with oldest as (
              (select 0 as rank, id, topic, key, value from outbox
               where not sent and topic = any($3) order by id limit $1)
              union all
              (select 1, id, topic, key, value from outbox
               where not sent and topic <> all($3) order by id limit $1)
              order by rank, id limit $1)
          select id, topic, key, value from (
              select *, sum(length(value)) over (order by rank, id) - length(value) as bytes_before
              from oldest
          ) as counted where bytes_before < $2 order by rank, id"""
MARK_SENT = "update outbox set sent = true where id = any($1)"

_row = outbox.c


async def relay(db: Database, bus: Bus) -> None:
    alarm = Alarm()

    async def send() -> None:
        retry_at = 0.0
        while True:
            await flush(db, bus)
            if time.monotonic() >= retry_at:
                await retry_refused_topics(db, bus)
                retry_at = time.monotonic() + RETRY_TOPICS_EVERY_S
            await alarm.wait(seconds=5)

    await run_together(db.listen(outbox_channel(db.service), alarm.ring), send())


async def flush(db: Database, bus: Bus) -> None:
    """Returns once all that was committed before the call is on the bus, or is set aside."""
    while await has_unsent(db):
        async with db.transaction() as tx:
            await tx.lock("relay")
            rows = await tx.connection.fetch(NEXT, BATCH, BATCH_BYTES, URGENT_TOPICS)
            records = {number: Record(*rest) for number, *rest in rows}
            if rejections := await _publish(bus, records):
                await refused.move_from_outbox(tx, rejections)
            await tx.commit_without_waiting()
            await tx.connection.execute(MARK_SENT, list(records))
        outcomes = Counter((each.topic, rejections.get(n)) for n, each in records.items())
        for (topic, rejection), count in outcomes.items():
            if rejection:
                details = {"topic": topic, "messages": count, "reason": rejection.reason}
                log.error("messages refused", service=db.service, **details)
            else:
                metrics.PUBLISHED.labels(db.service, topic).inc(count)
        heartbeat()
        if not is_full(list(records.values()), BATCH):
            return


async def retry_refused_topics(db: Database, bus: Bus) -> None:
    """Tries one message of each topic that was refused, and queues them all if it now may."""
    async with db.transaction() as tx:
        if not (trials := await refused.first_of_each_refused_topic(tx)):
            return
        rejections = await _publish(bus, trials)
        for number, record in trials.items():
            if number not in rejections or not rejections[number].whole_topic:
                await refused.resend(tx, record.topic, whole_topic_only=True)


async def _publish(bus: Bus, records: Mapping[int, Record]) -> dict[int, Rejection]:
    """Takes and gives them by their IDs."""
    try:
        if records:
            await bus.publish(list(records.values()))
    except RecordsRefused as error:
        ids = list(records)
        return {ids[at]: rejection for at, rejection in error.rejections.items()}
    return {}


async def has_unsent(db: Database, up_to: int = 2**63 - 1) -> bool:
    sql = "select exists (select from outbox where not sent and id <= $1)"
    async with acquire(db.pool) as connection:
        return bool(await connection.fetchval(sql, up_to))


async def republish(tx: Tx, since: datetime | None, topics: Sequence[str] | None) -> int:
    """Queues sent messages to go again, for a broker that lost them."""
    await tx.lock("relay")  # What the old broker has just taken may not be marked as sent yet.
    await tx.notify(outbox_channel(tx.service))
    again = sa.update(outbox).values(sent=False).where(_row.sent)
    if since:
        again = again.where(_row.created_at >= since)
    return await tx.run(again if topics is None else again.where(any_of(_row.topic, topics)))


async def last_id(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.max(_row.id))) or 0)


async def count_unsent(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.count()).where(~_row.sent)))


async def oldest_unsent_s(tx: Tx) -> float:
    age = await tx.value(sa.select(sa.func.now() - sa.func.min(_row.created_at)).where(~_row.sent))
    return float(age.total_seconds()) if age else 0.0


async def prune(db: Database, keep_days: int) -> None:
    """Deletes sent messages that are no longer kept to refill a broker."""

    def older_than(days: int) -> Condition:
        return _row.sent & (_row.created_at < sa.func.now() - timedelta(days=days))

    await delete_all(db, outbox, older_than(keep_days))
    await delete_all(db, outbox, older_than(1), any_of(_row.topic, SHORT_LIVED_TOPICS))
    async with db.transaction() as tx:
        await refused.prune(tx)
