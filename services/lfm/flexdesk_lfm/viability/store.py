from uuid import UUID

import sqlalchemy as sa

from flexdesk_lfm.viability.models import Assessment
from flexdesk_lfm.viability.tables import assessments
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound


async def save(tx: Tx, each: Assessment) -> None:
    await tx.save(assessments, each)


async def assessment(tx: Tx, name: UUID, *, lock: bool = False) -> Assessment:
    query = sa.select(assessments.c.body).where(assessments.c.id == name)
    if found := await tx.first(Assessment, query.with_for_update() if lock else query):
        return found
    raise NotFound("assessment", name)


async def page(tx: Tx, paging: Paging, zone: str | None, state: str | None) -> Page[Assessment]:
    query = sa.select(assessments).where(matching(assessments, zone=zone, state=state))
    return await read_page(tx, Assessment, paging, query, by=("made_at", "id"))
