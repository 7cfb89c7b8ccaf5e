from typing import Annotated

from fastapi import Path, Response

from flexdesk_settlement.closed_events import store as closed_events
from flexdesk_settlement.documents.answers import IN_ANY_FORMAT, AnyRevision, Format, answer
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.issuing import revisions
from flexdesk_settlement.statements import pending, store
from flexdesk_settlement.statements.models import (
    Draft,
    Pending,
    Statement,
    StatementSummary,
)
from flexdesk_settlement.viewing import downloads, explaining
from flexdesk_settlement.viewing.models import Explanation
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.settlement import StatementState
from flexdesk_shared.web.access import OwnerOrStaff
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("statements")


async def own_statement(
    tx: Tx, caller: Caller, participant: str, month: Month, revision: int | None
) -> Statement:
    if found := await store.statement(tx, caller.acting_for(participant), month, revision):
        issued = await invoices.of_month(tx, participant, month)
        numbers = [each.number for each in issued if each.revision <= found.revision]
        stale = await pending.get(tx, participant, month)
        coming = bool(stale and stale.is_scheduled) or await revisions.may_fall(
            tx, participant, month
        )
        links = explaining.report_links(found)
        return found.but(reports=links, invoices=numbers, revision_pending=coming)
    waits = await pending.get(tx, participant, month)
    refusal = NotFound("statement for", month if revision is None else f"{month}/{revision}")
    if waits and waits.waiting_for:
        refusal.cause += f" yet; it waits for this: {'; '.join(waits.waiting_for)}"
    raise refusal


@router.get("/statements")
async def list_statements(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
    state: StatementState | None = None,
) -> Page[StatementSummary]:
    """The latest revision of each."""
    participant = caller.narrowed(participant)
    return await store.page(tx, paging, participant=participant, month=month, state=state)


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


@router.get("/statements/{participant}/{month}", response_model=Statement, responses=IN_ANY_FORMAT)
async def read_statement(
    participant: Id,
    month: Month,
    caller: OwnerOrStaff,
    tx: Transaction,
    revision: AnyRevision = None,
    format: Format = "json",
) -> Response:
    """The latest revision, unless one is named."""
    found = await own_statement(tx, caller, participant, month, revision)
    name = f"statement-{participant}-{month}-r{found.revision}"
    return await answer(found, format, name, downloads.statement_csv, downloads.statement_document)


@router.get(
    "/statements/{participant}/{month}/lines/{line}",
    response_model=Explanation,
    responses=IN_ANY_FORMAT,
)
async def explain_line(
    participant: Id,
    month: Month,
    line: Annotated[int, Path(ge=1, description="Its place on the statement, from 1.")],
    caller: OwnerOrStaff,
    tx: Transaction,
    revision: AnyRevision = None,
    format: Format = "json",
) -> Response:
    """Every penny of a line: each minute of its events, and each half hour of its windows."""
    found = await own_statement(tx, caller, participant, month, revision)
    if line > len(found.lines):
        raise NotFound("line", line)
    inputs, unit = await store.inputs(tx, found), found.lines[line - 1].unit
    inputs = inputs.but(units=[each for each in inputs.units if each.unit == unit])
    closed = await closed_events.at(tx, inputs.closed_versions)
    explained = explaining.explain(found, line, next(iter(inputs.facts(month, closed)), None))
    name = f"statement-{participant}-{month}-r{found.revision}-line-{line}"
    return await answer(explained, format, name, downloads.line_csv, downloads.line_document)


@router.get("/statements/{participant}/{month}/revisions")
async def list_revisions(
    participant: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> list[StatementSummary]:
    return await store.revisions(tx, caller.acting_for(participant), month)


@router.get("/statements/{participant}/{month}/draft")
async def read_draft(participant: Id, month: Month, caller: OwnerOrStaff, tx: Transaction) -> Draft:
    """The month as it stands now. Accepted windows that lie ahead count as if they were kept."""
    return (await revisions.work_out(tx, caller.acting_for(participant), month)).draft
