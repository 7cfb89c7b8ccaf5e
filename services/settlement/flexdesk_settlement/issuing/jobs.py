from prometheus_client import Gauge

from flexdesk_settlement.failures import actions as failures
from flexdesk_settlement.issuing import drafts, rules
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.statements import pending, store
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Month
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.register import Participant
from flexdesk_shared.tariff import first_issue_at

BLOCKED = Gauge("flexdesk_held_statements", "Statements that are due and must wait", ["service"])


async def _issue(tx: Tx, item: tuple[str, str]) -> None:
    participant, month = item[0], Month(item[1])
    await store.lock_participant(tx, participant)
    stale = await pending.lock(tx, participant, month)
    if stale is None:
        return
    tariff, last = await copies.tariff(tx, month), await store.statement(tx, participant, month)
    settling = tariff.billing.revise_after_minutes * MINUTE
    ready_at = stale.touched_at + settling if last else first_issue_at(month, tariff)
    if tx.now < ready_at:
        await pending.postpone(tx, stale, ready_at)
        return
    units = await drafts.unit_months(tx, participant, month, tariff)
    draft = await drafts.draft_from(tx, participant, month, tariff, units)
    known = await copies.get(tx, Participant, participant)
    if draft.waiting_for or known is None:
        await pending.postpone(tx, stale, None, draft.waiting_for or ["the participant's details"])
        return
    if statement := rules.next_revision(last, draft, known.name, tx.now):
        await review.catch_up(tx, participant, month)
        await store.add(tx, statement, await drafts.inputs_of(tx, draft, tariff, units))
        await review.begin(tx, statement, tariff.billing)
    await failures.assess(tx, draft, units)
    await pending.remove(tx, stale)


async def set_gauges(tx: Tx) -> None:
    BLOCKED.labels(tx.service).set(await pending.count_waiting(tx))


issue_statements = Job("issue_statements", pending.due, _issue, at_once=3)
