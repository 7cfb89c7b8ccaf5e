"""The statements that news has touched, and when each is next looked at."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from flexdesk_settlement.statements.models import Pending
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Month, Span


async def touch(tx: Tx, participant: str | None, span: Span, *, earns: bool) -> None:
    """Has the statements of that span looked at again; every participant's, if none is named.

    Unless the news `earns` something itself, it starts no statement that was not coming anyway.
    """
    everyone = "select participant from statements union select participant from pending"
    touched = [
        (each, span) for each in ([participant] if participant else await tx.column(everyone))
    ]
    await touch_many(tx, touched, earning=touched if earns else ())


async def touch_many(
    tx: Tx, touched: Iterable[tuple[str, Span]], earning: Iterable[tuple[str, Span]] = ()
) -> None:
    ranges = {(who, Month.of(span.start), Month.of(span.end - MINUTE)) for who, span in touched}
    started = {(who, month) for who, span in earning for month in Month.overlapping(span)}
    # A first statement that is being made now cannot be seen from here, so it must wait for us.
    await tx.share_locks("billing", {each[0] for each in (*ranges, *started)})
    await tx.run(
        """insert into pending (participant, month, touched_at, due_at)
           select *, $1, $1 from (
               select who, month from unnest($2::text[], $3::text[], $4::text[])
                   as touched (who, first, last), lateral (
                       select month from statements where participant = who
                       union all select month from pending where participant = who
                   ) as known where month between first and last
               union select * from unnest($5::text[], $6::text[])
           ) as wanted order by 1, 2 on conflict (participant, month)
           do update set due_at = $1 where pending.due_at is null""",
        tx.now,
        *([each[at] for each in ranges] for at in range(3)),
        *([each[at] for each in started] for at in range(2)),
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
