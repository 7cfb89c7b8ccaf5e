"""Messages that a service could not handle, kept until they are replayed or discarded.

One that only a newer release can read is *deferred*. It needs no operator: the first replica of
that release handles it.
"""

from datetime import datetime

import sqlalchemy as sa

from flexdesk_shared.bus.interface import Record
from flexdesk_shared.db.clauses import any_of
from flexdesk_shared.db.inserts import insert_if_new
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import dead_letters
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Model
from flexdesk_shared.stored_json import NeedsNewerRelease

_row = dead_letters.c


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


def preview_of(value: sa.SQLColumnExpression[bytes]) -> sa.Label[str]:
    """A message's first 2,000 bytes as text, with any that are not ASCII escaped."""
    return sa.func.encode(sa.func.substr(value, 1, 2000), "escape").label("preview")


async def add(tx: Tx, record: Record, error: Exception) -> None:
    await tx.run(
        insert_if_new(dead_letters),
        topic=record.topic,
        key=_storable(record.key),
        value=record.value,
        error=_storable(f"{type(error).__name__}: {error}"),
        failed_at=tx.now,
        deferred=isinstance(error, NeedsNewerRelease),
    )


async def page(tx: Tx, paging: Paging, *, deferred: bool) -> Page[DeadLetter]:
    preview = preview_of(_row.value)
    query = sa.select(_row.id, _row.topic, _row.key, _row.error, _row.failed_at, preview)
    return await read_page(tx, DeadLetter, paging, query.where(_row.deferred == deferred))


async def remove(tx: Tx, number: int) -> Record:
    delete = sa.delete(dead_letters).where(_row.id == number)
    if rows := await tx.rows(delete.returning(_row.topic, _row.key, _row.value)):
        return Record(*rows[0])
    raise NotFound("dead letter", number)


async def count(tx: Tx, *, deferred: bool) -> int:
    return int(await tx.value(sa.select(sa.func.count()).where(_row.deferred == deferred)))


async def left_by_older_releases(tx: Tx, topics: list[str]) -> list[int]:
    """Those that were deferred. Release 0.1.0 could not defer, so its are known by their errors."""
    by_0_1_0 = _row.error.regexp_match("^(InvalidCachedStatement|ValidationError)")
    query = sa.select(_row.id).where(any_of(_row.topic, topics), _row.deferred | by_0_1_0)
    return await tx.column(query.order_by(_row.id))
