"""Topics of which the bus deleted messages before this service had read them.

A loss is stored until an admin clears it, so that its alert outlasts a restart.
"""

from datetime import datetime

from flexdesk_shared.bus.interface import FLEETING_TOPICS
from flexdesk_shared.db.paging import Page, Paging, page_of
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
    is_fleeting = topic in FLEETING_TOPICS
    say = log.warning if is_fleeting else log.error
    say("messages lost", service=db.service, topic=topic, messages=messages)
    if not is_fleeting:
        async with db.transaction() as tx:
            await tx.run(
                """insert into message_losses (topic, messages) values ($1, $2)
                   on conflict (topic) do update
                   set messages = message_losses.messages + $2, noticed_at = now()""",
                topic,
                messages,
            )


async def page(tx: Tx, paging: Paging) -> Page[MessageLoss]:
    return await page_of(tx, MessageLoss, paging, "select * from message_losses", by=["topic"])


async def count(tx: Tx) -> int:
    return int(await tx.value("select coalesce(sum(messages), 0) from message_losses"))


async def clear(tx: Tx) -> None:
    await tx.run("delete from message_losses")
