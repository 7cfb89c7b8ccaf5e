from dataclasses import replace
from uuid import UUID

from flexdesk_declarations.awards import rules, store
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.register import store as register
from flexdesk_declarations.registration import amending
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job


async def _apply(tx: Tx, item: tuple[str, UUID]) -> None:
    name, tender = item
    unit = (await register.lock_units(tx, [name]))[name]
    record = await store.mark_applied(tx, name, tender)
    if record is None or await register.terminations(tx, name):
        return
    # After an outage, the weeks that locked before the award's turn still get the old terms.
    await diary.catch_up(replace(tx, now=record.applies_at), [unit])
    contract = rules.contract_after(unit.contract, record.award, record.applies_at)
    if contract != unit.contract:
        await amending.save(tx, unit, unit.revised(contract=contract))


apply_awards = Job("apply_awards", store.due, _apply)
