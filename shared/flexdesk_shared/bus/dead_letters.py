"""Messages that a service could not handle, kept until they are replayed or discarded.

One that only a newer release can read is *deferred*. It needs no operator: the first replica of
that release handles it.
"""

from datetime import datetime

from flexdesk_shared.bus.interface import Record
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Model
from flexdesk_shared.stored_json import NeedsNewerRelease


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
        """insert into dead_letters (topic, key, value, error, failed_at, deferred)
           values ($1, $2, $3, $4, $5, $6) on conflict do nothing""",
        record.topic,
        _storable(record.key),
        record.value,
        _storable(f"{type(fault).__name__}: {fault}"),
        tx.now,
        isinstance(fault, NeedsNewerRelease),
    )


async def page(tx: Tx, paging: Paging, *, deferred: bool) -> Page[DeadLetter]:
    sql = """select id, topic, key, error, failed_at,
             encode(substring(value for 2000), 'escape') as preview from dead_letters
             where deferred = $1"""
    return await page_of(tx, DeadLetter, paging, sql, deferred)


async def remove(tx: Tx, number: int) -> Record:
    rows = await tx.rows(
        "delete from dead_letters where id = $1 returning topic, key, value", number
    )
    if not rows:
        raise NotFound("dead letter", number)
    return Record(*rows[0])


async def count(tx: Tx, *, deferred: bool) -> int:
    return int(await tx.value("select count(*) from dead_letters where deferred = $1", deferred))


async def left_by_older_releases(tx: Tx, topics: list[str]) -> list[int]:
    """Those that were deferred. Release 0.1.0 could not defer, so its are known by their errors."""
    return await tx.column(
        """select id from dead_letters where topic = any($1)
           and (deferred or error ~ '^(InvalidCachedStatement|ValidationError)')
           order by id""",
        topics,
    )
