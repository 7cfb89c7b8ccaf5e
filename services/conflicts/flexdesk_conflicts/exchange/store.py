import asyncio
from collections.abc import Sequence

from flexdesk_conflicts.exchange.models import Amendment, Service
from flexdesk_conflicts.exchange.reading import Line
from flexdesk_conflicts.exchange.records import FileRecord, NewFile
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span

_RECORD = "number, sender, kind, name, at, transaction_ids, rows, faults, sha256"


async def hold(tx: Tx) -> None:
    """Files commit in the order of their numbers, so whoever asks for later ones misses none."""
    await tx.lock("files")


async def add(tx: Tx, file: NewFile, content: bytes) -> FileRecord:
    (record,) = await tx.all(
        FileRecord,
        f"""insert into files (sender, kind, name, at, transaction_ids, rows, faults, content)
            values ($1, $2, $3, $4, $5, $6, $7, $8) returning {_RECORD}""",
        *dict(file).values(),
        content,
    )
    return record


async def record(tx: Tx, number: int) -> FileRecord | None:
    return await tx.first(FileRecord, f"select {_RECORD} from files where number = $1", number)


async def content(tx: Tx, number: int) -> bytes:
    return bytes(await tx.value("select content from files where number = $1", number))


async def was_refused(tx: Tx, data: bytes) -> bool:
    sql = "select true from files where kind = 'refused' and sha256 = encode(sha256($1), 'hex')"
    return bool(await tx.value(sql, data))


async def page(
    tx: Tx, paging: Paging, after: int, transaction_id: int | None, **filters: str | None
) -> Page[FileRecord]:
    narrowed, values = matching(filters, after=2)
    sql = f"""select {_RECORD} from files where number > $1
              and ($2::bigint is null or $2 = any(transaction_ids)) and {narrowed}"""
    return await page_of(tx, FileRecord, paging, sql, after, transaction_id, *values, by=["number"])


async def next_transaction_id(tx: Tx) -> int:
    return int(await tx.value("select nextval('transaction_ids')"))


async def received(tx: Tx, ids: Sequence[int]) -> dict[int, tuple[str, int]]:
    """The digest and the file of each of these ESO transactions that has come before."""
    rows = await tx.rows("select id, digest, file from eso_transactions where id = any($1)", ids)
    return {row["id"]: (row["digest"], row["file"]) for row in rows}


async def add_lines(tx: Tx, file: int, digests: dict[int, str], lines: Sequence[Line]) -> None:
    await tx.run_many(
        "insert into eso_transactions values ($1, $2, $3)",
        [(number, digest, file) for number, digest in digests.items()],
    )
    await tx.connection.copy_records_to_table(
        "eso_lines",
        columns=["transaction_id", "sent_at", "place", "ends", "item"],
        records=(
            (
                line.transaction_id,
                line.sent_at,
                line.place,
                line.item.availability_window,
                line.item,
            )
            for line in lines
        ),
    )


async def eso_lines(tx: Tx, during: Span) -> list[Line]:
    rows = await tx.rows(
        """select item, transaction_id, sent_at, place from eso_lines
           where ends > $1 and ends <= $2 order by id""",
        during.start,
        during.end,
    )
    lines = (
        Line((Amendment if "must_act" in item else Service).model_validate(item), *rest)
        for item, *rest in rows
    )
    return await asyncio.to_thread(list, lines)
