"""Why an approved statement is not invoiced, or its invoice not paid, for the present."""

from flexdesk_settlement.invoices.rules import Wait
from flexdesk_settlement.issuing import revisions
from flexdesk_settlement.withholding import store as withholdings
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month

REVISION = Wait("revision_pending", "a revision of the statement that is pending")
WITHHELD = Wait("withheld", "the operator to release the statement")


async def of_statement(tx: Tx, participant: str, month: Month, *, pays: bool = True) -> Wait | None:
    """Unless it `pays` the participant, only a higher revision that is about to come stops it."""
    if pays:
        withheld = await withholdings.in_force(tx, participant, month)
        if any(each.kind == "statement" for each in withheld):
            return WITHHELD
        if await revisions.may_fall(tx, participant, month):
            return REVISION
    return REVISION if await revisions.is_coming(tx, participant, month, rising=not pays) else None
