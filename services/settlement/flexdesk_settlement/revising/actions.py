from datetime import datetime
from itertools import takewhile

from flexdesk_settlement.failures import actions as failures
from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.issuing import revisions
from flexdesk_settlement.issuing.revisions import Worked
from flexdesk_settlement.review import actions as review
from flexdesk_settlement.review.rules import UNDER_REVIEW, days_after
from flexdesk_settlement.revising import queueing
from flexdesk_settlement.statements import pending, store
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import HOUR
from flexdesk_shared.money import total


async def issue(tx: Tx, worked: Worked) -> None:
    """Issues the revision, if there is one, and lets billing go on. Lock the participant first."""
    participant, month = worked.draft.participant, worked.draft.month
    if worked.revision:
        await store.add(tx, worked.revision, await revisions.inputs_of(tx, worked))
        await review.begin(tx, worked.revision, worked.tariff.billing)
    blocked = {each.unit for each in worked.blockers}
    await failures.assess(tx, worked.draft, worked.units, leave_out=blocked)
    await queueing.update(tx, worked)
    if worked.blockers:
        await pending.postpone(tx, participant, month, None, worked.draft.waiting_for)
    else:
        await pending.remove(tx, participant, month)
    if worked.last:
        await review.try_again(tx, participant, month)


async def behind_a_credit_until(tx: Tx, worked: Worked) -> datetime | None:
    """Each revision has a full review, so a participant that kept giving up a little more, as by
    late notices, would never be billed. Once a debt is a review old, further falls follow it."""
    last, new = worked.last, worked.revision
    if not (last and new and new.gross <= last.gross and last.state in UNDER_REVIEW):
        return None
    billed = total(each.gross for each in await invoices.of_month(tx, last.participant, last.month))
    earlier = reversed(await store.revisions(tx, last.participant, last.month))
    owing = list(takewhile(lambda each: each.gross < billed, earlier))
    if not owing or tx.now < days_after(owing[-1].issued_at, worked.tariff.billing.review_days):
        return None
    return last.review_until if last.review_until > tx.now else tx.now + HOUR
