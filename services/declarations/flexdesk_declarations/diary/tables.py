from datetime import date

from sqlalchemy import ForeignKey, Index, Named, TypedColumns

from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import FOR_GOOD, WHILE_IT_EXISTS, Json, column
from flexdesk_shared.messages.diary import DeclarationState, Offer, Source
from flexdesk_shared.tariff import Prices


class Offers(TypedColumns):
    """What a participant last entered in a unit's diary for a service and a week."""

    unit: Named[str] = column(ForeignKey("units.id"), primary_key=True)
    service: Named[str] = column(primary_key=True)
    week: Named[date] = column(primary_key=True)
    body: Named[Offer]


offers = schema.table("offers", Offers, kept=FOR_GOOD)


class Diaries(TypedColumns):
    """The last week that was locked for each unit, and the last that was decided."""

    unit: Named[str] = column(ForeignKey("units.id"), primary_key=True)
    locked_through: Named[date]
    decided_through: Named[date]


diaries = schema.table(
    "diaries",
    Diaries,
    Index("diaries_to_lock", "locked_through"),
    Index("diaries_to_decide", "decided_through"),
    kept=WHILE_IT_EXISTS,
)


class Declarations(TypedColumns):
    """A unit's offer for a week, as it stood at the lock."""

    unit: Named[str] = column(ForeignKey("units.id"), primary_key=True)
    week: Named[date] = column(primary_key=True)
    service: Named[str] = column(primary_key=True)
    version: Named[int]
    participant: Named[str]
    zone: Named[str]
    source: Named[Source]
    state: Named[DeclarationState]
    periods: Named[Json]
    late: Named[Json]
    rejected: Named[Json]
    min_run_minutes: Named[int | None]
    max_run_minutes: Named[int | None]
    weekly_limit_minutes: Named[int | None]
    divisible: Named[bool]
    prices: Named[Prices | None]


declarations = schema.table(
    "declarations", Declarations, Index("declarations_by_week", "week", "zone"), kept=FOR_GOOD
)
