from uuid import UUID

from flexdesk_settlement.review import actions, store
from flexdesk_settlement.review.models import Answer, Dispute, DisputeState, NewDispute
from flexdesk_settlement.statements.models import OfRevision, StatementSummary
from flexdesk_settlement.statements.store import revisions
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import Owner, OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.params import Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("review")


@router.post("/statements/{participant}/{month}/approval")
async def approve_statement(
    participant: Id, month: Month, read: OfRevision, caller: Owner, tx: Transaction
) -> StatementSummary:
    """Withdraws any open dispute. Under self-billing, the invoice is made at once."""
    await actions.approve(tx, caller.acting_for(participant), month, read.revision, caller.name)
    return (await revisions(tx, participant, month))[-1]


@router.post("/statements/{participant}/{month}/disputes", status_code=201)
async def dispute_line(
    participant: Id, month: Month, new: NewDispute, caller: Owner, tx: Transaction
) -> Dispute:
    """Silence does not approve a statement while it has an open dispute.

    One that repeats a rejected dispute is recorded as `escalated`, and billing goes on.
    """
    return await actions.dispute(tx, caller.acting_for(participant), month, new, caller.name)


@router.get("/disputes")
async def list_disputes(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
    state: DisputeState | None = None,
    overdue: bool = False,
) -> Page[Dispute]:
    """With `overdue`, only those that are open past their `answer_by`."""
    participant = caller.narrowed(participant)
    return await store.dispute_page(
        tx, paging, overdue=overdue, participant=participant, month=month, state=state
    )


@router.get("/disputes/{dispute}")
async def read_dispute(dispute: UUID, caller: OwnerOrStaff, tx: Transaction) -> Dispute:
    return caller.own(await store.dispute(tx, dispute), "dispute", dispute)


@router.post("/disputes/{dispute}/answer")
async def answer_dispute(
    dispute: UUID, given: Answer, caller: SettlementTeam, tx: Transaction
) -> Dispute:
    """To uphold one, first correct the data, or give an adjustment here."""
    return await actions.answer(tx, await read_dispute(dispute, caller, tx), given, caller.name)


@router.post("/disputes/{dispute}/withdrawal")
async def withdraw_dispute(dispute: UUID, caller: Owner, tx: Transaction) -> Dispute:
    return await actions.withdraw(tx, await read_dispute(dispute, caller, tx), caller.name)
