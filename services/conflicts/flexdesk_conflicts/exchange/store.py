import asyncio
import hashlib
from collections.abc import Sequence

import sqlalchemy as sa

from flexdesk_conflicts.exchange import tables
from flexdesk_conflicts.exchange.records import FileRecord, NewFile
from flexdesk_conflicts.exchange.tables import eso_transactions, files
from flexdesk_conflicts.int009.models import Amendment, Service
from flexdesk_conflicts.int009.reading import Line
from flexdesk_shared.db.clauses import (
    any_of,
    constant,
    matching,
)
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span

_file, _line = files.c, tables.eso_lines.c
_RECORD = [_file[name] for name in FileRecord.model_fields]


async def lock_files(tx: Tx) -> None:
    """Makes files commit in the order of their numbers, so a reader of later ones misses none."""
    await tx.lock("files")


async def add(tx: Tx, file: NewFile, content: bytes) -> FileRecord:
    insert = sa.insert(files).returning(*_RECORD)
    (record,) = await tx.all(FileRecord, insert, **row_of(files, file, content=content))
    return record


async def record(tx: Tx, number: int) -> FileRecord | None:
    return await tx.first(FileRecord, sa.select(*_RECORD).where(_file.number == number))


async def content(tx: Tx, number: int) -> bytes:
    return bytes(await tx.value(sa.select(_file.content).where(_file.number == number)))


async def was_refused(tx: Tx, data: bytes) -> bool:
    digest = hashlib.sha256(data).hexdigest()
    return await tx.exists(_file.kind == constant("refused"), _file.sha256 == digest)


async def page(
    tx: Tx, paging: Paging, after: int, transaction_id: int | None, **filters: str | None
) -> Page[FileRecord]:
    query = sa.select(*_RECORD).where(_file.number > after, matching(files, **filters))
    if transaction_id is not None:
        query = query.where(_file.transaction_ids.contains([transaction_id]))
    return await read_page(tx, FileRecord, paging, query, by=["number"])


async def next_transaction_id(tx: Tx) -> int:
    return int(await tx.value(sa.select(tables.transaction_ids.next_value())))


async def received(tx: Tx, ids: Sequence[int]) -> dict[int, tuple[str, int]]:
    """The digest and the file of each of these ESO transactions that has come before."""
    rows = await tx.rows(sa.select(eso_transactions).where(any_of(eso_transactions.c.id, ids)))
    return {row["id"]: (row["digest"], row["file"]) for row in rows}


async def add_lines(tx: Tx, file: int, digests: dict[int, str], lines: Sequence[Line]) -> None:
    transactions = [{"id": n, "digest": digest, "file": file} for n, digest in digests.items()]
    await tx.add_rows(eso_transactions, transactions)
    rows = [
        {
            "transaction_id": line.transaction_id,
            "sent_at": line.sent_at,
            "place": line.place,
            "ends": line.item.availability_window,
            "item": line.item,
        }
        for line in lines
    ]
    await tx.add_rows(tables.eso_lines, rows)


async def eso_lines(tx: Tx, during: Span) -> list[Line]:
    query = (
        sa.select(_line.item, _line.transaction_id, _line.sent_at, _line.place, _file.at)
        .select_from(tables.eso_lines.join(eso_transactions).join(files))
        .where(_line.ends > during.start, _line.ends <= during.end)
        .order_by(_line.id)
    )
    lines = (
        Line((Amendment if "must_act" in item else Service).model_validate(item), *rest)
        for item, *rest in await tx.rows(query)
    )
    return await asyncio.to_thread(list, lines)
