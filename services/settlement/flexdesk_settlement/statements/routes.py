from typing import Annotated

from fastapi import Query

from flexdesk_settlement.statements import pending, sources, store
from flexdesk_settlement.statements.models import Draft, Pending, Statement, StatementSummary
from flexdesk_shared.db.paging import Page
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("statements")


@router.get("/statements")
async def list_statements(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
) -> Page[StatementSummary]:
    """The latest revision of each."""
    return await store.page(tx, paging, participant=caller.narrowed(participant), month=month)


@router.get("/pending-statements")
async def list_pending_statements(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
) -> Page[Pending]:
    """Those still to be made, with when they are due or what they wait for."""
    return await pending.page(tx, paging, participant=caller.narrowed(participant), month=month)


@router.get("/statements/{participant}/{month}")
async def read_statement(
    participant: Id,
    month: Month,
    caller: OwnerOrStaff,
    tx: Transaction,
    revision: Annotated[int | None, Query(ge=1, lt=2**31)] = None,
) -> Statement:
    """The latest revision, unless one is named."""
    if found := await store.statement(tx, caller.acting_for(participant), month, revision):
        return found
    waits = await pending.entry(tx, participant, month)
    refusal = NotFound("statement for", month if revision is None else f"{month}/{revision}")
    if waits and waits.waiting_for:
        refusal.cause += f" yet; it waits for this: {'; '.join(waits.waiting_for)}"
    raise refusal


@router.get("/statements/{participant}/{month}/revisions")
async def list_revisions(
    participant: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> list[StatementSummary]:
    return await store.revisions(tx, caller.acting_for(participant), month)


@router.get("/statements/{participant}/{month}/draft")
async def read_draft(participant: Id, month: Month, caller: OwnerOrStaff, tx: Transaction) -> Draft:
    """The month as it stands now. Accepted windows that lie ahead count as if they were kept."""
    return await sources.draft(tx, caller.acting_for(participant), month)
