from datetime import datetime
from uuid import UUID

from sqlalchemy import Named, TypedColumns

from flexdesk_settlement.schema import schema
from flexdesk_shared.db.schema import BigInt, Expiry, Json, column


class SettledClearings(TypedColumns):
    """What goes back to each unit from a clearing. It is worked out again if it is missing, or if
    the sum of its positions' versions is no longer its stamp."""

    clearing: Named[UUID] = column(primary_key=True)
    end: Named[datetime]
    stamp: Named[BigInt]
    returned: Named[Json]


settled_clearings = schema.table("settled_clearings", SettledClearings, kept=Expiry("end"))
