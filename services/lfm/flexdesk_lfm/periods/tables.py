from datetime import datetime
from decimal import Decimal
from uuid import UUID

from sqlalchemy import Index, Named, TypedColumns

from flexdesk_lfm.periods.models import Clearing
from flexdesk_lfm.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, BigInt, column
from flexdesk_shared.messages.market import Buyer, Position


class Clearings(TypedColumns):
    """One period's inputs and result, for constraints that were cleared together."""

    id: Named[UUID] = column(primary_key=True)
    start: Named[datetime]
    end: Named[datetime]
    constraints: Named[list[str]]
    body: Named[Clearing]


clearings = schema.table("clearings", Clearings, Index("clearings_by_time", "end"), kept=FOR_GOOD)


class Positions(TypedColumns):
    """What each resource had of each clearing or purchase, for sums over a year."""

    clearing: Named[UUID] = column(primary_key=True)
    unit: Named[str] = column(primary_key=True)
    constraints: Named[list[str]]
    start: Named[datetime]
    end: Named[datetime]
    buyer: Named[Buyer]
    bau_w: Named[BigInt]
    curtailed_w: Named[BigInt]
    sold_w: Named[BigInt]
    payment: Named[Decimal]
    charge: Named[Decimal]
    quoted_price: Named[Decimal | None]
    worth_per_mwh: Named[Decimal | None]
    body: Named[Position]


positions = schema.table(
    "positions",
    Positions,
    Index("positions_by_unit", "unit", "end"),
    Index("positions_by_time", "end"),
    kept=FOR_GOOD,
)


class RecentReadings(TypedColumns):
    """A resource's last few readings, each in the slot of its minute."""

    unit: Named[str] = column(primary_key=True)
    slot: Named[int] = column(primary_key=True)
    minute: Named[int]
    revision: Named[BigInt]
    power_w: Named[BigInt]


recent_readings = schema.table(
    "recent_readings", RecentReadings, kept="Until a later reading takes its slot."
)
