from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Named, TypedColumns

from flexdesk_lfm.reinforcement.models import Estimate, Reinforcement
from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, WHILE_IT_EXISTS, column
from flexdesk_shared.messages.reinforcement import Stage


class Estimates(TypedColumns):
    """What it would cost to reinforce a constraint, and when to weigh that again."""

    constraint: Named[str] = column(ForeignKey("constraints.id"), primary_key=True)
    look_at: Named[datetime | None]
    body: Named[Estimate]


estimates = schema.table("estimates", Estimates, kept=WHILE_IT_EXISTS)


class Reinforcements(TypedColumns):
    """A proposal to reinforce, and how its cost is shared."""

    id: Named[UUID] = column(primary_key=True)
    constraint: Named[str] = column(ForeignKey("constraints.id"))
    proposed_at: Named[datetime]
    state: Named[Stage]
    body: Named[Reinforcement]
    look_at: Named[datetime | None]


reinforcements = schema.table("reinforcements", Reinforcements, kept=FOR_GOOD)
