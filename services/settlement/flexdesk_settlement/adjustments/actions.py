from flexdesk_settlement.adjustments import store
from flexdesk_settlement.adjustments.models import Adjustment, NewAdjustment
from flexdesk_settlement.statements import pending
from flexdesk_settlement.statements import store as statements
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import Unit


async def add(tx: Tx, participant: str, month: Month, new: NewAdjustment, by: str) -> Adjustment:
    await statements.lock_participant(tx, participant)
    unit = await copies.get(tx, Unit, new.unit)
    last = await statements.statement(tx, participant, month)
    on_statement = last and any(line.unit == new.unit for line in last.lines)
    if not (on_statement or (unit and unit.participant == participant)):
        raise NotFound(f"unit of {participant}'s called", new.unit, where="unit")
    made = Adjustment(**dict(new), participant=participant, month=month, made_at=tx.now, made_by=by)
    await store.add(tx, made)
    await pending.mark_stale(tx, participant, month.span, earns=True)
    return made
