"""Messages that a service could not handle, kept until they are replayed or discarded."""

from datetime import datetime

from flexdesk_shared.bus.interface import Record
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Model


class DeadLetter(Model):
    id: int
    topic: str
    key: str
    error: str
    failed_at: datetime
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


def _storable(text: str) -> str:
    return text.replace("\0", "\\0").encode(errors="replace").decode()[:4000]


async def add(tx: Tx, record: Record, fault: Exception) -> None:
    await tx.run(
        """insert into dead_letters (topic, key, value, error, failed_at)
           values ($1, $2, $3, $4, $5) on conflict do nothing""",
        record.topic,
        _storable(record.key),
        record.value,
        _storable(f"{type(fault).__name__}: {fault}"),
        tx.now,
    )


async def page(tx: Tx, paging: Paging) -> Page[DeadLetter]:
    sql = """select id, topic, key, error, failed_at,
             encode(substring(value for 2000), 'escape') as preview from dead_letters"""
    return await page_of(tx, DeadLetter, paging, sql)


async def remove(tx: Tx, number: int) -> Record:
    rows = await tx.rows(
        "delete from dead_letters where id = $1 returning topic, key, value", number
    )
    if not rows:
        raise NotFound("dead letter", number)
    return Record(*rows[0])


async def count(tx: Tx) -> int:
    return int(await tx.value("select count(*) from dead_letters"))
