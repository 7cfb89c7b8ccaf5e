"""To work a month out again under today's rules is a deliberate act, with a preview."""

from flexdesk_settlement.issuing import revisions
from flexdesk_settlement.issuing.revisions import RESTATEMENT, Worked
from flexdesk_settlement.payments.facts import RULES
from flexdesk_settlement.payments.models import Totals
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.review.rules import check_latest
from flexdesk_settlement.revising import actions
from flexdesk_settlement.revising.models import NewRestatement, Restatement
from flexdesk_settlement.statements import store
from flexdesk_settlement.statements.models import Restated, Statement, StatementSummary
from flexdesk_shared.bus import holds
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotAllowed, NotFound
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.holds import BillingHold, HoldState
from flexdesk_shared.money import show_pounds
from flexdesk_shared.web.access import SettlementTeam
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("controls")

PATH = "/statements/{participant}/{month}/restatement"


@router.get(PATH)
async def preview_restatement(
    participant: Id,
    month: Month,
    caller: SettlementTeam,
    tx: Transaction,
    with_vat_status: bool = False,
) -> Restatement:
    """What the month would come to under today's rules, line by line. It changes nothing."""
    last, worked = await _restated(tx, participant, month, with_vat_status=with_vat_status)
    return Restatement(
        participant=participant,
        month=month,
        revision=last.revision,
        rules_version_was=last.rules_version,
        rules_version_now=RULES,
        was=Totals.model_validate(dict(last)),
        now=Totals.model_validate(dict(worked.revision or last)),
        changes=worked.revision.changes if worked.revision else [],
    )


@router.post(PATH, status_code=201)
async def restate_statement(
    participant: Id, month: Month, new: NewRestatement, caller: SettlementTeam, tx: Transaction
) -> StatementSummary:
    """Issues what the preview showed as a new revision, which has a review of its own."""
    await store.lock_participant(tx, participant)
    last, worked = await _restated(tx, participant, month, with_vat_status=new.with_vat_status)
    check_latest(last, new.revision)
    if worked.revision is None:
        raise NotAllowed("today's rules give the figures that it has")
    if worked.revision.gross != new.gross:
        cause = f"the month now comes to {show_pounds(worked.revision.gross)}; preview it again"
        raise NotAllowed(cause, where="gross")
    restated = worked.revision.but(restated=Restated(by=caller.name, reason=new.reason))
    await _end_hold(tx, last, "released", caller.name, new.reason)
    await actions.issue(tx, worked.issuing(restated))
    return (await store.revisions(tx, participant, month))[-1]


@router.post(PATH + "/refusal", status_code=204)
async def decline_restatement(
    participant: Id, month: Month, why: Reason, caller: SettlementTeam, tx: Transaction
) -> None:
    """Leaves the statement as it was issued, and takes it out of the queue."""
    await store.lock_participant(tx, participant)
    last = await store.statement(tx, participant, month)
    if not (last and await holds.waiting(tx, BillingHold, RESTATEMENT, f"{participant}/{month}")):
        raise NotFound("restatement that waits for", month)
    await _end_hold(tx, last, "declined", caller.name, why.reason)
    await review.try_again(tx, participant, month)


async def _restated(
    tx: Tx, participant: str, month: Month, *, with_vat_status: bool
) -> tuple[Statement, Worked]:
    worked = await revisions.work_out(
        tx, participant, month, restating=True, todays_vat_status=with_vat_status
    )
    if worked.last is None:
        raise NotFound("statement for", month)
    return worked.last, worked


async def _end_hold(tx: Tx, last: Statement, state: HoldState, by: str, why: str) -> None:
    subject = f"{last.participant}/{last.month}"
    await holds.end(tx, BillingHold, RESTATEMENT, subject, state, by=by, decision=why)
