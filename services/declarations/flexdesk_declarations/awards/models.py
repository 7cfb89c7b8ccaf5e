from datetime import datetime
from uuid import UUID

from flexdesk_shared.fields import Id, Model
from flexdesk_shared.messages.tenders import Award


class AwardOnRecord(Model):
    tender: UUID
    unit: Id
    award: Award
    applies_at: datetime
    """When its dates are written into the unit's contract."""
    applied: bool = False
