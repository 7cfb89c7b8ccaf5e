from flexdesk_settlement.adjustments import actions
from flexdesk_settlement.adjustments.models import Adjustment, NewAdjustment
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import OwnerOrStaff, SettlementTeam
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("statements")


@router.post("/statements/{participant}/{month}/adjustments", status_code=201)
async def adjust_statement(
    participant: Id, month: Month, new: NewAdjustment, caller: SettlementTeam, tx: Transaction
) -> Adjustment:
    """Adds a sum that no data can give. It comes out in the month's next revision.

    Over the tariff's threshold, it first waits for a second member of staff.
    """
    return await actions.add(tx, participant, month, new, caller.name)


@router.get("/statements/{participant}/{month}/adjustments")
async def list_adjustments(
    participant: Id, month: Month, caller: OwnerOrStaff, tx: Transaction
) -> list[Adjustment]:
    return await actions.of_month(tx, caller.acting_for(participant), month)
