"""The operator withholds a statement, a line or an invoice, and later releases it."""

from uuid import UUID

from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.invoices.routes import OwnerOrAccounts
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.review.rules import check_latest
from flexdesk_settlement.statements import pending
from flexdesk_settlement.statements import store as statements
from flexdesk_settlement.withholding import store
from flexdesk_settlement.withholding.models import NewWithholding, Withholding
from flexdesk_shared.bus import holds
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import BillingHold
from flexdesk_shared.web.access import SettlementTeam
from flexdesk_shared.web.params import Number, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("controls")

KIND = "withholding"


@router.post("/statements/{participant}/{month}/withholdings", status_code=201)
async def withhold_statement(
    participant: Id, month: Month, new: NewWithholding, caller: SettlementTeam, tx: Transaction
) -> Withholding:
    """A whole statement is neither invoiced nor batched. A line comes off it, in a revision."""
    await statements.lock_participant(tx, participant)
    found = await statements.statement(tx, participant, month)
    if found is None:
        raise NotFound("statement for", month)
    check_latest(found, new.revision or found.revision)
    made = Withholding(
        kind="statement",
        participant=participant,
        month=month,
        amount=found.gross,
        reason=new.reason,
        made_at=tx.now,
        made_by=caller.name,
    )
    if new.line is None:
        return await _withhold(tx, made, "The statement")
    if new.line > len(found.lines):
        raise NotFound("line", new.line, where="line")
    line = found.lines[new.line - 1]
    if line.net <= 0:
        raise NotAllowed("that line pays the participant nothing", where="line")
    made = made.but(kind="line", unit=line.unit, service=line.service, amount=line.net)
    return await _withhold(tx, made, f"The {line.service} line of {line.unit}")


@router.post("/invoices/{invoice}/withholdings", status_code=201)
async def withhold_invoice(
    invoice: Number, why: Reason, caller: SettlementTeam, tx: Transaction
) -> Withholding:
    """Keeps it out of every later batch. If it has gone to accounts, tell them as well."""
    found = caller.own(await invoices.invoice(tx, invoice), "invoice", invoice)
    await statements.lock_participant(tx, found.participant)
    balance = await invoices.summary(tx, invoice)
    if found.payer != "operator" or not (balance and balance.outstanding):
        raise NotAllowed("the operator owes nothing on it")
    made = Withholding(
        kind="invoice",
        participant=found.participant,
        month=found.month,
        invoice=invoice,
        amount=balance.outstanding,
        reason=why.reason,
        made_at=tx.now,
        made_by=caller.name,
    )
    return await _withhold(tx, made, f"Invoice {found.reference}")


@router.get("/withholdings")
async def list_withholdings(
    caller: OwnerOrAccounts,
    tx: Transaction,
    paging: Paged,
    participant: Id | None = None,
    month: Month | None = None,
) -> Page[Withholding]:
    return await store.page(tx, paging, participant=caller.narrowed(participant), month=month)


@router.get("/withholdings/{withholding}")
async def read_withholding(
    withholding: UUID, caller: SettlementTeam, tx: Transaction
) -> Withholding:
    return caller.own(await store.get(tx, withholding), "withholding", withholding)


@router.post("/withholdings/{withholding}/release")
async def release_withholding(
    withholding: UUID, why: Reason, caller: SettlementTeam, tx: Transaction
) -> Withholding:
    owner = (await read_withholding(withholding, caller, tx)).participant
    await statements.lock_participant(tx, owner)
    found = await read_withholding(withholding, caller, tx)
    if found.released_at:
        raise NotAllowed("it has been released already")
    released = found.but(released_at=tx.now, released_by=caller.name, released_because=why.reason)
    await _save(tx, released)
    await holds.end(
        tx, BillingHold, KIND, str(found.id), "released", by=caller.name, decision=why.reason
    )
    return released


async def _withhold(tx: Tx, made: Withholding, what: str) -> Withholding:
    for each in await store.in_force(tx, made.participant, made.month):
        if (each.unit, each.service, each.invoice) == (made.unit, made.service, made.invoice):
            raise NotAllowed("it is withheld already")
    hold = BillingHold(
        kind=KIND,
        subject=str(made.id),
        participant=made.participant,
        unit=made.unit,
        month=made.month,
        code=made.kind,
        reason=f"{what} is withheld: {made.reason}",
        waits_for="settlement",
        route=f"/settlement/v1/withholdings/{made.id}/release",
        page=f"queue/withholdings/{made.id}",
        worth=made.amount,
    )
    await holds.begin(tx, hold)
    await _save(tx, made)
    return made


async def _save(tx: Tx, withholding: Withholding) -> None:
    await store.save(tx, withholding)
    if withholding.kind == "line":
        await pending.mark_stale(tx, withholding.participant, withholding.month.span, earns=False)
    await review.try_again(tx, withholding.participant, withholding.month)
