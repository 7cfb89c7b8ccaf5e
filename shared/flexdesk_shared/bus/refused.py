"""Messages that the bus would not take, kept out of the outbox's way until they are sent again."""

from collections.abc import Mapping
from datetime import datetime, timedelta

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_shared.bus.dead_letters import preview_of
from flexdesk_shared.bus.interface import SHORT_LIVED_TOPICS, Record, Rejection
from flexdesk_shared.db.clauses import any_of, matching, unnest
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import outbox, refused_messages
from flexdesk_shared.db.transaction import Tx, outbox_channel
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Model

_row = refused_messages.c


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
    """Sets the outbox's rows of these IDs aside, each with the reason why it was refused."""
    moved = (
        sa.delete(outbox)
        .where(any_of(outbox.c.id, rejections))
        .returning(outbox.c.id, outbox.c.topic, outbox.c.key, outbox.c.value)
        .cte("moved")
    )
    why = unnest(
        {
            _row.id: rejections,
            _row.reason: (each.reason for each in rejections.values()),
            _row.whole_topic: (each.whole_topic for each in rejections.values()),
        }
    )
    rows = sa.select(moved, why.c.reason, why.c.whole_topic).where(why.c.id == moved.c.id)
    await tx.run(sa.insert(refused_messages).from_select(rows.selected_columns.keys(), rows))


async def resend(tx: Tx, topic: str | None = None, *, whole_topic_only: bool = False) -> int:
    """Puts refused messages back in the outbox, and returns how many."""
    await tx.notify(outbox_channel(tx.service))
    which = matching(refused_messages, topic=topic, whole_topic=whole_topic_only or None)
    moved = sa.delete(refused_messages).where(which).returning(refused_messages).cte("moved")
    rows = sa.select(moved.c.topic, moved.c.key, moved.c.value).order_by(moved.c.id)
    return await tx.run(sa.insert(outbox).from_select(["topic", "key", "value"], rows))


async def first_of_each_refused_topic(tx: Tx) -> dict[int, Record]:
    query = sa.select(_row.id, _row.topic, _row.key, _row.value).where(_row.whole_topic)
    rows = await tx.rows(query.ext(pg.distinct_on(_row.topic)).order_by(_row.topic, _row.id))
    return {number: Record(*rest) for number, *rest in rows}


async def page(tx: Tx, paging: Paging) -> Page[RefusedMessage]:
    query = sa.select(
        *(column for column in _row if column.name != "value"),
        sa.func.length(_row.value).label("size_bytes"),
        preview_of(_row.value),
    )
    return await read_page(tx, RefusedMessage, paging, query)


async def remove(tx: Tx, number: int) -> None:
    if not await tx.run(sa.delete(refused_messages).where(_row.id == number)):
        raise NotFound("refused message", number)


async def count(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.count(_row.id))))


async def prune(tx: Tx) -> None:
    """Deletes refused live readings, which are of no use after a day."""
    is_old = _row.refused_at < sa.func.now() - timedelta(days=1)
    await tx.run(sa.delete(refused_messages).where(any_of(_row.topic, SHORT_LIVED_TOPICS), is_old))
