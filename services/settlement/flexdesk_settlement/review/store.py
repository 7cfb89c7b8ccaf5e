from uuid import UUID

from flexdesk_settlement.review.models import Dispute
from flexdesk_settlement.statements.models import Review
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month


async def latest(tx: Tx, participant: str, month: Month) -> Review | None:
    sql = """select * from reviews where participant = $1 and month = $2
             order by revision desc limit 1"""
    return await tx.first(Review, sql, participant, month)


async def save(tx: Tx, review: Review) -> None:
    await tx.insert("reviews", review, replacing="participant, month, revision")


async def supersede(tx: Tx, participant: str, month: Month) -> None:
    sql = """update reviews set state = 'superseded', invoice_waits_for = null
             where participant = $1 and month = $2
             and state in ('issued', 'disputed', 'approved')"""
    await tx.run(sql, participant, month)


async def due(tx: Tx) -> list[tuple[str, str]]:
    """Those that silence has approved, and those whose invoice may now be made."""
    sql = """select participant, month from reviews
             where (state = 'issued' and review_until <= $1)
                or (state = 'approved' and invoice_waits_for is null)
             order by review_until, month, participant"""
    return [(participant, month) for participant, month in await tx.rows(sql, tx.now)]


async def stop_waiting(tx: Tx, participant: str | None) -> None:
    """Has invoicing tried again; for every participant, if none is named."""
    sql = """update reviews set invoice_waits_for = null where state = 'approved'
             and invoice_waits_for is not null and participant = coalesce($1, participant)"""
    await tx.run(sql, participant)


async def count_by_state(tx: Tx) -> dict[str, int]:
    rows = await tx.rows("select state, count(*) from reviews group by state")
    return {row["state"]: row["count"] for row in rows}


async def save_dispute(tx: Tx, dispute: Dispute) -> None:
    await tx.insert("disputes", dispute, replacing="id")


async def dispute(tx: Tx, key: UUID) -> Dispute | None:
    return await tx.first(Dispute, "select * from disputes where id = $1", key)


async def open_disputes(tx: Tx, participant: str, month: Month) -> list[Dispute]:
    sql = "select * from disputes where participant = $1 and month = $2 and state = 'open'"
    return await tx.all(Dispute, sql, participant, month)


async def disputes(
    tx: Tx, paging: Paging, *, overdue: bool, **filters: str | None
) -> Page[Dispute]:
    narrowed, values = matching(filters, after=1)
    sql = f"""select * from disputes where {narrowed}
              and ($1::timestamptz is null or (state = 'open' and answer_by <= $1))"""
    now = tx.now if overdue else None
    return await page_of(tx, Dispute, paging, sql, now, *values, by=("raised_at", "id"))


async def count_disputes(tx: Tx) -> tuple[int, int]:
    """Those that are open, and those of them that are overdue."""
    sql = """select count(*), count(*) filter (where answer_by <= $1) from disputes
             where state = 'open'"""
    ((still_open, overdue),) = await tx.rows(sql, tx.now)
    return still_open, overdue
