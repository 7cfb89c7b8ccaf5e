from prometheus_client import Gauge

from flexdesk_settlement.issuing import revisions
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.review import store as reviews
from flexdesk_settlement.revising import actions
from flexdesk_settlement.statements import pending, store
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import HOUR, MINUTE, Month
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.tariff import first_issue_at

BLOCKED = Gauge("flexdesk_held_statements", "Statements with a line that must wait", ["service"])
LONGEST_WAIT_FOR_MEASUREMENTS = HOUR
CREDIT_FIRST = "the billing of what the participant already owes for the month"


async def _issue(tx: Tx, item: tuple[str, str]) -> None:
    participant, month = item[0], Month(item[1])
    await store.lock_participant(tx, participant)
    stale = await pending.lock(tx, participant, month)
    if stale is None:
        return
    tariff, last = await copies.tariff(tx, month), await reviews.latest(tx, participant, month)
    settling = tariff.billing.revise_after_minutes * MINUTE
    ready_at = stale.touched_at + settling if last else first_issue_at(month, tariff)
    out_of_patience = stale.waits_until is not None and stale.waits_until <= tx.now
    if tx.now < ready_at and not out_of_patience:
        await pending.postpone(tx, participant, month, ready_at, latest=stale.waits_until)
        return
    if await copies.get(tx, Participant, participant) is None:
        await pending.postpone(tx, participant, month, None, ["the participant's details"])
        return
    await review.catch_up(tx, participant, month)
    worked = await revisions.work_out(tx, participant, month)
    if any(each.passing for each in worked.blockers) and not out_of_patience:
        latest = stale.waits_until or tx.now + LONGEST_WAIT_FOR_MEASUREMENTS
        await pending.postpone(tx, participant, month, None, worked.draft.waiting_for, latest)
        return
    if until := await actions.behind_a_credit_until(tx, worked):
        await pending.postpone(tx, participant, month, None, [CREDIT_FIRST], until)
        return
    await actions.issue(tx, worked)


async def set_gauges(tx: Tx) -> None:
    BLOCKED.labels(tx.service).set(await pending.count_waiting(tx))


issue_statements = Job("issue_statements", pending.due, _issue, at_once=3, lane="issuing")
