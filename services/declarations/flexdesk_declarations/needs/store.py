from uuid import UUID

from flexdesk_declarations.needs.models import Proposal, Signpost
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Span


async def save_proposal(tx: Tx, proposal: Proposal) -> None:
    sql = "insert into proposals values ($1, $2, $3, $4) on conflict (id) do update set body = $4"
    await tx.run(sql, proposal.id, proposal.zone, proposal.made_at, proposal)


async def proposal(tx: Tx, proposal_id: UUID) -> Proposal:
    if found := await tx.first(Proposal, "select body from proposals where id = $1", proposal_id):
        return found
    raise NotFound("proposal", proposal_id)


async def add_signpost(tx: Tx, signpost: Signpost) -> None:
    await tx.insert("signposts", signpost)


async def remove_signpost(tx: Tx, signpost: UUID) -> None:
    if not await tx.run("delete from signposts where id = $1", signpost):
        raise NotFound("signpost", signpost)


async def signposts(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[Signpost]:
    narrowed, values = matching(filters, after=2)
    sql = f"""select * from signposts where "end" > $1 and start < $2 and {narrowed}"""
    return await page_of(
        tx, Signpost, paging, sql, during.start, during.end, *values, by=("start", "id")
    )
