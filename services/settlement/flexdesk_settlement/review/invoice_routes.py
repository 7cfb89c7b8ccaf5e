from flexdesk_settlement.invoices import store as invoices
from flexdesk_settlement.invoices.models import (
    InvoiceSummary,
    Submission,
)
from flexdesk_settlement.review import actions
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.web.access import Owner
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("invoices")


@router.post("/statements/{participant}/{month}/invoice", status_code=201)
async def submit_invoice(
    participant: Id, month: Month, given: Submission, caller: Owner, tx: Transaction
) -> InvoiceSummary:
    """For a participant that invoices for itself, once the statement is approved."""
    await actions.submit_invoice(tx, caller.acting_for(participant), month, given)
    return (await invoices.of_month(tx, participant, month))[-1]
