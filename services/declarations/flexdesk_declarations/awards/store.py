from uuid import UUID

import sqlalchemy as sa

from flexdesk_declarations.awards.models import AwardOnRecord
from flexdesk_declarations.awards.tables import awards
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx

_row = awards.c
_DUE = (
    sa.select(_row.unit, _row.tender)
    .where(~_row.applied, _row.applies_at <= sa.bindparam("now"))
    .order_by(_row.award["start"].astext, _row.tender)
)


async def add(tx: Tx, record: AwardOnRecord) -> bool:
    """Stores an award. False if it is on record already."""
    return await tx.add(awards, record)


async def due(tx: Tx) -> list[tuple[str, UUID]]:
    return [(unit, tender) for unit, tender in await tx.rows(_DUE, now=tx.now)]


async def mark_applied(tx: Tx, unit: str, tender: UUID) -> AwardOnRecord | None:
    """Marks an award as applied, and returns it. None if it had been applied before."""
    update = sa.update(awards).where(_row.unit == unit, _row.tender == tender, ~_row.applied)
    return await tx.first(AwardOnRecord, update.values(applied=True).returning(awards))


async def page(tx: Tx, paging: Paging, unit: str) -> Page[AwardOnRecord]:
    query = sa.select(awards).where(_row.unit == unit)
    return await read_page(tx, AwardOnRecord, paging, query, by=("applies_at", "tender"))
