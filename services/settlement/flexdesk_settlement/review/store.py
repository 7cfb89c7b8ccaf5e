from uuid import UUID

import sqlalchemy as sa

from flexdesk_settlement.review.models import Dispute
from flexdesk_settlement.review.tables import disputes
from flexdesk_settlement.statements.models import Review
from flexdesk_settlement.statements.store import for_month
from flexdesk_settlement.statements.tables import reviews
from flexdesk_shared.db.clauses import any_of, constant, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month

_review, _dispute = reviews.c, disputes.c
_IS_OPEN = _dispute.state == "open"
_DUE = (
    sa.select(_review.participant, _review.month)
    .where(
        ((_review.state == constant("issued")) & (_review.review_until <= sa.bindparam("now")))
        | ((_review.state == constant("approved")) & _review.invoice_waits_for.is_(None))
    )
    .order_by(_review.review_until, _review.month, _review.participant)
)


async def latest(tx: Tx, participant: str, month: Month) -> Review | None:
    query = sa.select(reviews).where(for_month(reviews, participant, month))
    return await tx.first(Review, query.order_by(_review.revision.desc()).limit(1))


async def save(tx: Tx, review: Review) -> None:
    await tx.save(reviews, review)


async def supersede(tx: Tx, participant: str, month: Month) -> None:
    """Marks a month's revisions that have not been invoiced as superseded."""
    not_invoiced = any_of(_review.state, ("issued", "disputed", "approved"))
    update = sa.update(reviews).where(for_month(reviews, participant, month), not_invoiced)
    await tx.run(update.values(state="superseded", invoice_waits_for=None))


async def due(tx: Tx) -> list[tuple[str, str]]:
    """The statements that silence has approved, and those whose invoice may now be made."""
    return [(participant, month) for participant, month in await tx.rows(_DUE, now=tx.now)]


async def count_by_state(tx: Tx) -> dict[str, int]:
    rows = await tx.rows(sa.select(_review.state, sa.func.count()).group_by(_review.state))
    return {row[0]: row[1] for row in rows}


async def save_dispute(tx: Tx, dispute: Dispute) -> None:
    await tx.save(disputes, dispute)


async def dispute(tx: Tx, key: UUID) -> Dispute | None:
    return await tx.first(Dispute, sa.select(disputes).where(_dispute.id == key))


async def open_disputes(tx: Tx, participant: str, month: Month) -> list[Dispute]:
    query = sa.select(disputes).where(for_month(disputes, participant, month), _IS_OPEN)
    return await tx.all(Dispute, query)


async def dispute_page(
    tx: Tx, paging: Paging, *, overdue: bool, **filters: str | None
) -> Page[Dispute]:
    query = sa.select(disputes).where(matching(disputes, **filters))
    if overdue:
        query = query.where(_IS_OPEN, _dispute.answer_by <= tx.now)
    return await read_page(tx, Dispute, paging, query, by=("raised_at", "id"))


async def count_disputes(tx: Tx) -> tuple[int, int]:
    """How many disputes are open, and how many of those are overdue."""
    late = sa.func.count().filter(_dispute.answer_by <= tx.now)
    ((still_open, overdue),) = await tx.rows(sa.select(sa.func.count(), late).where(_IS_OPEN))
    return still_open, overdue


async def rejected_disputes(tx: Tx, participant: str, month: Month) -> list[Dispute]:
    query = sa.select(disputes).where(for_month(disputes, participant, month))
    return await tx.all(Dispute, query.where(_dispute.state == "rejected"))
