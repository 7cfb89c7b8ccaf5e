from datetime import datetime
from uuid import UUID

from sqlalchemy import CheckConstraint, ForeignKey, Index, Named, TypedColumns

from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, column
from flexdesk_shared.messages.diary import UnavailabilitySource


class Unavailabilities(TypedColumns):
    """Time in which a unit cannot be called, and earns no fee."""

    id: Named[UUID] = column(primary_key=True)
    version: Named[int]
    unit: Named[str] = column(ForeignKey("units.id"))
    participant: Named[str]
    zone: Named[str]
    source: Named[UnavailabilitySource]
    start: Named[datetime]
    end: Named[datetime | None] = column(CheckConstraint('"end" >= start'))
    reason: Named[str | None]
    participant_reason: Named[str | None]
    counts_until: Named[datetime | None]


unavailability = schema.table(
    "unavailability",
    Unavailabilities,
    Index("unavailability_by_unit", "unit", "start"),
    Index("unavailability_by_participant", "participant", "start"),
    kept=FOR_GOOD,
)
