"""Moves a statement from issue to invoice, and says so on the bus at each step."""

from flexdesk_settlement.adjustments import actions as adjustments
from flexdesk_settlement.adjustments.models import NewAdjustment
from flexdesk_settlement.invoices import actions as invoicing
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.invoices.models import Submission
from flexdesk_settlement.review import rules, store, waits
from flexdesk_settlement.review.models import Answer, Dispute, DisputeState, NewDispute
from flexdesk_settlement.statements import pending
from flexdesk_settlement.statements import store as statements
from flexdesk_settlement.statements.models import Review, Revision
from flexdesk_settlement.statements.rules import as_message
from flexdesk_shared.bus import copies, holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import BillingHold
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.tariff import BillingTerms

INVOICE = "invoice"


async def begin(tx: Tx, statement: Revision, terms: BillingTerms) -> None:
    participant, month = statement.participant, statement.month
    await store.supersede(tx, participant, month)
    await holds.end(tx, BillingHold, INVOICE, f"{participant}/{month}")
    disputed = bool(await store.open_disputes(tx, participant, month))
    await _record(tx, rules.begun(statement, terms, disputed=disputed), as_message(statement))


async def catch_up(tx: Tx, participant: str, month: Month) -> Review | None:
    """Locks the participant, does all that has fallen due, and returns the latest review."""
    await statements.lock_participant(tx, participant)
    review = await store.latest(tx, participant, month)
    if review and (silent := rules.after_silence(review, tx.now)) != review:
        review = await _record(tx, silent)
    if review and review.state == "approved" and not review.invoice_waits_for:
        return await _invoice(tx, review)
    return review


async def try_again(tx: Tx, participant: str, month: Month) -> None:
    """Makes an invoice that was waiting, if it now may be. Lock the participant first."""
    review = await store.latest(tx, participant, month)
    if review and review.state == "approved":
        await _invoice(tx, review)


async def approve(tx: Tx, participant: str, month: Month, revision: int, by: str) -> None:
    """Approves a revision, and withdraws any open dispute. To approve again does nothing."""
    review = await _current(tx, participant, month)
    rules.check_latest(review, revision)
    if review.state in rules.UNDER_REVIEW:
        for each in await store.open_disputes(tx, participant, month):
            await _close(tx, each, "withdrawn", "The statement was approved.", by)
        approved = review.but(state="approved", approved_at=tx.now, approved_by=by)
        await _invoice(tx, await _record(tx, approved))


async def submit_invoice(tx: Tx, participant: str, month: Month, given: Submission) -> None:
    review = await _current(tx, participant, month)
    rules.check_latest(review, given.revision)
    if review.state != "approved":
        raise NotAllowed(f"only an approved statement is invoiced, and this one is {review.state}")
    if missing := (await _invoice(tx, review, given)).invoice_waits_for:
        raise NotAllowed(f"the invoice waits for {missing}")


async def dispute(tx: Tx, participant: str, month: Month, new: NewDispute, by: str) -> Dispute:
    review = await _current(tx, participant, month)
    statement = await _stated(tx, review)
    terms = (await copies.tariff(tx, month)).billing
    raised = rules.raised(new, statement, review, terms, by, tx.now)
    rejected = [
        (await _stated(tx, review.but(revision=each.revision))).lines[each.line - 1]
        for each in await store.rejected_disputes(tx, participant, month)
    ]
    if rules.is_escalated(raised, statement, rejected, terms):
        raised = raised.but(state="escalated")
    await store.save_dispute(tx, raised)
    if raised.state == "open":
        await _record(tx, review.but(state="disputed"))
    return raised


async def answer(tx: Tx, asked: Dispute, given: Answer, by: str) -> Dispute:
    participant, month = asked.participant, asked.month
    review = await _still_open(tx, asked)
    if given.adjustment:
        new = NewAdjustment(unit=asked.unit, amount=given.adjustment, reason=given.reason)
        await adjustments.add(tx, participant, month, new, by)
    changed = review.revision > asked.revision or await pending.get(tx, participant, month)
    if given.outcome == "upheld" and not (changed or given.adjustment):
        cause = "nothing has changed since it was raised; correct the data, or give an adjustment"
        raise NotAllowed(cause, where="outcome")
    closed = await _close(tx, asked, given.outcome, given.reason, by)
    return closed if asked.state == "escalated" else await _go_on(tx, review, closed)


async def withdraw(tx: Tx, asked: Dispute, by: str) -> Dispute:
    review = await _still_open(tx, asked)
    closed = await _close(tx, asked, "withdrawn", None, by)
    return closed if asked.state == "escalated" else await _go_on(tx, review, closed)


async def note_balance(tx: Tx, participant: str, month: Month) -> None:
    """Marks a statement invoiced or settled, by what is owed. Lock the participant first."""
    review = await store.latest(tx, participant, month)
    if review and review.state in ("invoiced", "settled"):
        await _record_invoiced(tx, review)


async def _current(tx: Tx, participant: str, month: Month) -> Review:
    if review := await catch_up(tx, participant, month):
        return review
    raise NotFound("statement for", month)


async def _stated(tx: Tx, review: Review) -> Revision:
    found = await statements.statement(tx, review.participant, review.month, review.revision)
    assert found, "a review has its statement"
    return found


async def _still_open(tx: Tx, asked: Dispute) -> Review:
    review = await _current(tx, asked.participant, asked.month)
    if (now := await store.dispute(tx, asked.id) or asked).state not in ("open", "escalated"):
        raise NotAllowed(f"the dispute has been {now.state}")
    return review


async def _close(
    tx: Tx, asked: Dispute, state: DisputeState, words: str | None, by: str
) -> Dispute:
    closed = asked.but(state=state, answer=words, closed_at=tx.now, closed_by=by)
    await store.save_dispute(tx, closed)
    return closed


async def _go_on(tx: Tx, review: Review, closed: Dispute) -> Dispute:
    terms = (await copies.tariff(tx, review.month)).billing
    others = await store.open_disputes(tx, review.participant, review.month)
    review = rules.after_closing(review, closed, terms, tx.now)
    await _record(tx, review.but(state="disputed" if others else "issued"))
    await catch_up(tx, review.participant, review.month)
    return closed


async def _invoice(tx: Tx, review: Review, given: Submission | None = None) -> Review:
    """A participant's own invoice is always taken. What stops the others then stops its payment."""
    participant, month, statement = review.participant, review.month, await _stated(tx, review)
    due = await invoicing.still_to_invoice(tx, statement)
    wait = None if given else await waits.of_statement(tx, participant, month, pays=due.gross > 0)
    wait = wait or await invoicing.issue(tx, statement, given)
    if wait and wait.who:
        hold = BillingHold(
            kind=INVOICE,
            subject=f"{participant}/{month}",
            participant=participant,
            month=month,
            code=wait.code,
            reason=f"The invoice waits for {wait.what}.",
            waits_for=wait.who,
            page=f"statements/{participant}/{month}",
            worth=due.gross,
        )
        await holds.begin(tx, hold)
    else:
        await holds.end(tx, BillingHold, INVOICE, f"{participant}/{month}")
    if wait:
        return await _record(tx, review.but(invoice_waits_for=wait.what))
    return await _record_invoiced(tx, review.but(invoice_waits_for=None))


async def _record_invoiced(tx: Tx, review: Review) -> Review:
    issued = await invoices.of_month(tx, review.participant, review.month)
    owing = any(each.outstanding for each in issued)
    return await _record(tx, review.but(state="invoiced" if owing else "settled"))


async def _record(tx: Tx, review: Review, message: StatementIssued | None = None) -> Review:
    participant, month = review.participant, review.month
    await store.save(tx, review)
    message = (
        message
        or await copies.get(tx, StatementIssued, f"{participant}/{month}")
        or as_message(await _stated(tx, review))
    )
    latest = message.but(
        state=review.state,
        review_until=review.review_until,
        open_disputes=len(await store.open_disputes(tx, participant, month)),
        invoices=[each.number for each in await invoices.of_month(tx, participant, month)],
    )
    await copies.publish_if_changed(tx, latest)
    return review
