from flexdesk_metering.homes import actions, rules, store
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.homes import HomeAudit


async def _fail(tx: Tx, name: str) -> None:
    portfolio, _, month = name.rpartition("/")
    await actions.lock(tx, portfolio, Month(month))
    audit = await copies.get(tx, HomeAudit, name)
    if audit and audit.state == "requested" and audit.answer_by and audit.answer_by <= tx.now:
        await copies.publish_if_changed(tx, rules.unanswered(audit))


fail_unanswered_audits = Job("fail_unanswered_audits", store.overdue_audits, _fail, lane="changes")
