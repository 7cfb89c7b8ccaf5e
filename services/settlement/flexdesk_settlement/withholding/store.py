from uuid import UUID

import sqlalchemy as sa

from flexdesk_settlement.statements.store import for_month
from flexdesk_settlement.withholding.models import Withholding
from flexdesk_settlement.withholding.tables import withholdings
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month

_row = withholdings.c


async def save(tx: Tx, withholding: Withholding) -> None:
    await tx.save(withholdings, withholding)


async def get(tx: Tx, key: UUID) -> Withholding | None:
    return await tx.first(Withholding, sa.select(withholdings).where(_row.id == key))


async def of_month(tx: Tx, participant: str, month: Month) -> list[Withholding]:
    query = sa.select(withholdings).where(for_month(withholdings, participant, month))
    return await tx.all(Withholding, query.order_by(_row.made_at, _row.id))


async def in_force(tx: Tx, participant: str, month: Month) -> list[Withholding]:
    return [each for each in await of_month(tx, participant, month) if not each.released_at]


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[Withholding]:
    query = sa.select(withholdings).where(matching(withholdings, **filters))
    return await read_page(tx, Withholding, paging, query, by=("made_at", "id"))
