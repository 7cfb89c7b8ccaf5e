from uuid import UUID

import sqlalchemy as sa

from flexdesk_declarations.needs import tables
from flexdesk_declarations.needs.models import Proposal, Signpost
from flexdesk_declarations.needs.tables import proposals
from flexdesk_shared.db.clauses import matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Span


async def save_proposal(tx: Tx, proposal: Proposal) -> None:
    await tx.save(proposals, proposal)


async def proposal(tx: Tx, proposal_id: UUID) -> Proposal:
    query = sa.select(proposals.c.body).where(proposals.c.id == proposal_id)
    if found := await tx.first(Proposal, query):
        return found
    raise NotFound("proposal", proposal_id)


async def add_signpost(tx: Tx, signpost: Signpost) -> None:
    await tx.add(tables.signposts, signpost)


async def remove_signpost(tx: Tx, signpost: UUID) -> None:
    if not await tx.run(sa.delete(tables.signposts).where(tables.signposts.c.id == signpost)):
        raise NotFound("signpost", signpost)


async def signposts(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[Signpost]:
    table = tables.signposts
    query = sa.select(table).where(overlapping(table, during), matching(table, **filters))
    return await read_page(tx, Signpost, paging, query, by=("start", "id"))
