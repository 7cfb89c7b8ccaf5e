from datetime import datetime
from uuid import UUID

from sqlalchemy import CheckConstraint, ForeignKey, Index, Named, TypedColumns

from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, Json, column, no_overlap
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.products import Direction
from flexdesk_shared.tariff import Prices
from flexdesk_shared.variants import Timing


class Windows(TypedColumns):
    """Half hours that the control room accepted. A unit's windows for one service never overlap."""

    id: Named[UUID] = column(primary_key=True)
    version: Named[int]
    unit: Named[str] = column(ForeignKey("units.id"))
    participant: Named[str]
    zone: Named[str]
    service: Named[str]
    direction: Named[Direction]
    start: Named[datetime]
    end: Named[datetime] = column(CheckConstraint('"end" > start'))
    capacity_w: Named[BigInt]
    prices: Named[Prices]
    cut_from: Named[HalfHours | None]
    withdrawn: Named[Json]
    warnings: Named[Json] = column(default="'[]'")
    reinstated: Named[Json] = column(default="'[]'")
    timing: Named[Timing | None]
    trades: Named[Json] = column(default="'[]'")
    refined_away: Named[bool] = column(default="false")


windows = schema.table(
    "windows",
    Windows,
    Index("windows_by_unit", "unit", "end"),
    Index("windows_by_zone", "zone", "end"),
    Index("windows_by_participant", "participant", "end"),
    no_overlap("unit || '/' || service"),
    kept=FOR_GOOD,
)
