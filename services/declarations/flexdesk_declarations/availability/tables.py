from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

from sqlalchemy import CheckConstraint, ForeignKey, Index, Named, PrimaryKeyConstraint, TypedColumns, text
from sqlalchemy.dialects.postgresql import ExcludeConstraint

from flexdesk_declarations.schema import schema
from flexdesk_shared.gbtime import Month
from flexdesk_shared.products import Direction
from flexdesk_shared.db.schema import FOR_GOOD, WHILE_IT_EXISTS, BigInt, Expiry, Json, column, extra, identity, no_overlap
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

unavailability = schema.table("unavailability", Unavailabilities, Index("unavailability_by_unit", "unit", "start"), Index("unavailability_by_participant", "participant", "start"), kept=FOR_GOOD)
