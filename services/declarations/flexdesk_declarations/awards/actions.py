from dataclasses import replace
from datetime import date, datetime

from flexdesk_declarations.awards import rules
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.registration import amending
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.register import Unit


async def contract_for(tx: Tx, unit: Unit, start: date, end: date, as_at: datetime) -> Unit:
    """Makes a locked unit's contract cover the days that it has won, in a tender or a trade."""
    contract = rules.contract_after(unit.contract, start, end, as_at)
    if contract == unit.contract:
        return unit
    # After an outage, the weeks that locked before the award's turn still get the old terms.
    await diary.catch_up(replace(tx, now=as_at), [unit])
    await amending.save(tx, unit, amended := unit.revised(contract=contract))
    return amended
