from uuid import UUID

from flexdesk_declarations.awards import actions, store
from flexdesk_declarations.register import store as register
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job


async def _apply(tx: Tx, item: tuple[str, UUID]) -> None:
    name, tender = item
    unit = (await register.lock_units(tx, [name]))[name]
    record = await store.mark_applied(tx, name, tender)
    if record is None or await register.terminations(tx, name):
        return
    await actions.contract_for(tx, unit, record.award.start, record.award.end, record.applies_at)


apply_awards = Job("apply_awards", store.due, _apply)
