from uuid import UUID

import sqlalchemy as sa

from flexdesk_lfm.uncalled.models import Purchase
from flexdesk_lfm.uncalled.tables import purchases
from flexdesk_shared.db.clauses import matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span


async def add(tx: Tx, purchase: Purchase) -> None:
    await tx.add(purchases, purchase)


async def bought_w(tx: Tx, clearing: UUID) -> dict[str, int]:
    """How much has been bought from each unit, of what a clearing did not call."""
    query = (
        sa.select(purchases.c.unit, sa.func.sum(purchases.c.power_w))
        .where(purchases.c.clearing == clearing)
        .group_by(purchases.c.unit)
    )
    return {unit: int(watts) for unit, watts in await tx.rows(query)}


async def page(
    tx: Tx, paging: Paging, span: Span, buyer: str | None, participant: str | None
) -> Page[Purchase]:
    query = sa.select(purchases).where(
        overlapping(purchases, span), matching(purchases, buyer=buyer, participant=participant)
    )
    return await read_page(tx, Purchase, paging, query, by=("start", "id"))
