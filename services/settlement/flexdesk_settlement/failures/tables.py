from sqlalchemy import Index, Named, TypedColumns

from flexdesk_settlement.failures.models import Assessment
from flexdesk_settlement.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column
from flexdesk_shared.gbtime import Month


class Performance(TypedColumns):
    """A unit's deductions and unavailability in a month: the evidence for a service failure."""

    unit: Named[str] = column(primary_key=True)
    month: Named[Month] = column(primary_key=True)
    participant: Named[str]
    body: Named[Assessment]


performance = schema.table(
    "performance",
    Performance,
    Index("performance_by_participant", "participant", "month"),
    kept=FOR_GOOD,
)
