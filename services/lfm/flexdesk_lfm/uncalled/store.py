from collections.abc import Iterable
from uuid import UUID

import sqlalchemy as sa

from flexdesk_lfm.periods.tables import positions
from flexdesk_lfm.uncalled.models import Delivery, Purchase
from flexdesk_lfm.uncalled.tables import deliveries, purchases
from flexdesk_shared.db.clauses import any_of, matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.market import Position


async def add(tx: Tx, purchase: Purchase) -> None:
    await tx.add(purchases, purchase)


async def save_delivery(tx: Tx, purchase: UUID, delivery: Delivery) -> None:
    await tx.save(deliveries, delivery, purchase=purchase)


async def deliveries_of(tx: Tx, names: Iterable[UUID]) -> dict[UUID, Delivery]:
    rows = await tx.rows(sa.select(deliveries).where(any_of(deliveries.c.purchase, names)))
    return {row["purchase"]: Delivery.model_validate(dict(row)) for row in rows}


async def positions_of(tx: Tx, names: Iterable[UUID]) -> dict[UUID, Position]:
    """Of those that are purchases. Such a position has the purchase's ID for its clearing's."""
    query = sa.select(positions.c.body).where(
        any_of(purchases.c.id, names),
        positions.c.clearing == purchases.c.id,
        positions.c.unit == purchases.c.unit,
    )
    return {each.clearing: each for each in await tx.all(Position, query)}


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
