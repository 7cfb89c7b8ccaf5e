from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

import sqlalchemy as sa

from flexdesk_lfm.periods.tables import positions
from flexdesk_lfm.uncalled.tables import purchases
from flexdesk_shared.db.clauses import any_of, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.market import Bar, Position

_row = positions.c


async def lock_positions(tx: Tx, clearing: UUID) -> list[Position]:
    """A clearing's, and those of the purchases from it. No more can then be bought."""
    await tx.lock("purchases", clearing)
    bought = await tx.column(sa.select(purchases.c.id).where(purchases.c.clearing == clearing))
    query = sa.select(_row.body).where(any_of(_row.clearing, [clearing, *bought]))
    return await tx.all(Position, query.order_by(_row.clearing, _row.unit))


async def revise(tx: Tx, shortened: Sequence[Position], end: datetime) -> None:
    """Stores and publishes positions that have been cut short."""
    for each in shortened:
        own = (_row.clearing == each.clearing) & (_row.unit == each.unit)
        money = {"payment": each.payment, "charge": each.charge}
        await tx.run(sa.update(positions).where(own).values(end=end, body=each, **money))
    await tx.publish(*shortened)


async def bar_page(tx: Tx, paging: Paging, participant: str | None) -> Page[Bar]:
    query = sa.select(copies.c.id.label("unit"), copies.c.body).where(
        matching(copies, topic=Bar.topic, participant=participant),
        copies.c.body["lifted_at"].astext.is_(None),
    )
    return await read_page(tx, Bar, paging, query, by=("unit",))
