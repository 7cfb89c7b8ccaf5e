from datetime import datetime
from uuid import UUID

from flexdesk_settlement.statements.models import Amount
from flexdesk_shared.fields import Id, Reason
from flexdesk_shared.gbtime import Month


class NewAdjustment(Reason):
    unit: Id
    amount: Amount
    """In pounds before VAT. Negative where the participant is paid less."""


class Adjustment(NewAdjustment):
    """A sum that no data can give. Only another adjustment undoes it."""

    participant: Id
    month: Month
    made_at: datetime
    made_by: str
    waiting: bool = False
    """True while it waits for a second member of staff, and so is on no statement."""
    sign_off: UUID | None = None
    """Where it takes two people, the sign-off by which the second decides it."""
    confirmed_by: str | None = None
