"""Topics of which the bus deleted messages before this service had read them.

A loss is stored until an admin clears it, so that its alert outlasts a restart.
"""

from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_shared.bus.interface import SHORT_LIVED_TOPICS
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import message_losses
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.fields import Model
from flexdesk_shared.logs import log


class MessageLoss(Model):
    topic: str
    messages: int
    """About how many."""
    noticed_at: datetime
    """The latest time, by the real clock."""


async def record(db: Database, topic: str, messages: int) -> None:
    """Old live readings are of no use, so their loss is only logged."""
    is_short_lived = topic in SHORT_LIVED_TOPICS
    say = log.warning if is_short_lived else log.error
    say("messages lost", service=db.service, topic=topic, messages=messages)
    if not is_short_lived:
        insert = pg.insert(message_losses).values(topic=topic, messages=messages)
        more = {"messages": message_losses.c.messages + messages, "noticed_at": sa.func.now()}
        async with db.transaction() as tx:
            await tx.run(insert.on_conflict_do_update(index_elements=["topic"], set_=more))


async def page(tx: Tx, paging: Paging) -> Page[MessageLoss]:
    return await read_page(tx, MessageLoss, paging, sa.select(message_losses), by=["topic"])


async def count(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.sum(message_losses.c.messages))) or 0)


async def clear(tx: Tx) -> None:
    await tx.run(sa.delete(message_losses))
