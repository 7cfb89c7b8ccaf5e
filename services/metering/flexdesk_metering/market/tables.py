from datetime import datetime
from decimal import Decimal
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_metering.market.models import Measure
from flexdesk_metering.schema import schema
from flexdesk_shared.db.schema import (
    FOR_GOOD,
    BigInt,
    column,
    identity,
)


class Conditions(TypedColumns):
    """Weather, available power or charge. Of two that say the same thing, the settlement team's
    counts, or else the later. One that is held in a change counts once that is allowed."""

    number: Named[BigInt] = identity(primary_key=True)
    unit: Named[str]
    measure: Named[Measure]
    at: Named[datetime]
    value: Named[Decimal]
    sent_by: Named[str]
    sent_at: Named[datetime]
    by_team: Named[bool] = column(default="false")
    held_in: Named[UUID | None]


conditions = schema.table(
    "conditions", Conditions, Index("conditions_by_unit", "unit", "at"), kept=FOR_GOOD
)
