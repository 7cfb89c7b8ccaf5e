"""The statements that news has touched, and when each is next looked at."""

from collections.abc import Sequence
from datetime import datetime

from flexdesk_settlement.statements.models import Pending
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Month, Span


async def touch(tx: Tx, participant: str | None, span: Span, *, earns: bool) -> None:
    """Has the statements of that span looked at again; every participant's, if none is named.

    Unless the news `earns` something itself, it starts no statement that was not coming anyway.
    """
    first, last = Month.of(span.start), Month.of(span.end - MINUTE)
    await tx.run(
        """insert into pending (participant, month, touched_at, due_at)
            select participant, month, $4, $4 from (
                select participant, month from statements
                union select participant, month from pending
                union select $1, unnest($5::text[])
            ) as known
            where ($1::text is null or participant = $1) and month between $2 and $3
            order by participant, month on conflict (participant, month)
            do update set due_at = coalesce(pending.due_at, $4)""",
        participant,
        first,
        last,
        tx.now,
        Month.touched_by(span) if earns else [],
    )


async def due(tx: Tx) -> list[tuple[str, str]]:
    sql = "select participant, month from pending where due_at <= $1 order by month, participant"
    return [(participant, month) for participant, month in await tx.rows(sql, tx.now)]


async def held(tx: Tx, participant: str, month: Month) -> Pending | None:
    """Holds it, so that news which comes while the statement is being made waits, and counts."""
    sql = "select * from pending where participant = $1 and month = $2 for update"
    return await tx.first(Pending, sql, participant, month)


async def put_off(
    tx: Tx, entry: Pending, until: datetime | None, waiting_for: Sequence[str] = ()
) -> None:
    sql = "update pending set due_at = $3, waiting_for = $4 where participant = $1 and month = $2"
    await tx.run(sql, entry.participant, entry.month, until, list(waiting_for))


async def remove(tx: Tx, entry: Pending) -> None:
    sql = "delete from pending where participant = $1 and month = $2"
    await tx.run(sql, entry.participant, entry.month)


async def entry(tx: Tx, participant: str, month: Month) -> Pending | None:
    sql = "select * from pending where participant = $1 and month = $2"
    return await tx.first(Pending, sql, participant, month)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[Pending]:
    narrowed, values = matching(filters)
    sql = f"select * from pending where {narrowed}"
    return await page_of(tx, Pending, paging, sql, *values, by=("month", "participant"))


async def count_waiting(tx: Tx) -> int:
    return int(await tx.value("select count(*) from pending where due_at is null"))
