"""Messages that the bus would not take, kept out of the outbox's way until they are sent again."""

from collections.abc import Mapping
from datetime import datetime

from flexdesk_shared.bus.interface import FLEETING_TOPICS, Record, Rejection
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx, outbox_channel
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Model


class RefusedMessage(Model):
    id: int
    topic: str
    key: str
    reason: str
    whole_topic: bool
    """The bus refused its topic. It is sent again, unasked, once the topic is allowed."""
    refused_at: datetime
    """By the real clock."""
    size_bytes: int
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


async def move_from_outbox(tx: Tx, rejections: Mapping[int, Rejection]) -> None:
    """`rejections` are by the IDs of the outbox's rows."""
    await tx.run(
        """with moved as (delete from outbox where id = any($1) returning id, topic, key, value)
           insert into refused_messages (id, topic, key, value, reason, whole_topic)
           select id, topic, key, value, reason, whole_topic from moved
           join unnest($1::bigint[], $2::text[], $3::boolean[]) as why (id, reason, whole_topic)
           using (id)""",
        list(rejections),
        [each.reason for each in rejections.values()],
        [each.whole_topic for each in rejections.values()],
    )


async def resend(tx: Tx, topic: str | None = None, *, whole_topic_only: bool = False) -> int:
    """Puts them back in the outbox, and returns how many."""
    await tx.run("select pg_notify($1, '')", outbox_channel(tx.service))
    return await tx.run(
        """with moved as (
               delete from refused_messages
               where topic = coalesce($1, topic) and (whole_topic or not $2) returning *)
           insert into outbox (topic, key, value)
           select topic, key, value from moved order by id""",
        topic,
        whole_topic_only,
    )


async def first_of_each_refused_topic(tx: Tx) -> dict[int, Record]:
    rows = await tx.rows(
        """select distinct on (topic) id, topic, key, value from refused_messages
           where whole_topic order by topic, id"""
    )
    return {number: Record(*rest) for number, *rest in rows}


async def page(tx: Tx, paging: Paging) -> Page[RefusedMessage]:
    sql = """select id, topic, key, reason, whole_topic, refused_at, length(value) as size_bytes,
             encode(substring(value for 2000), 'escape') as preview from refused_messages"""
    return await page_of(tx, RefusedMessage, paging, sql)


async def remove(tx: Tx, number: int) -> None:
    if not await tx.run("delete from refused_messages where id = $1", number):
        raise NotFound("refused message", number)


async def count(tx: Tx) -> int:
    return int(await tx.value("select count(*) from refused_messages"))


async def prune(tx: Tx) -> None:
    """Only live readings, which are of no use after a day."""
    await tx.run(
        "delete from refused_messages where topic = any($1) and refused_at < now() - interval '1d'",
        FLEETING_TOPICS,
    )
