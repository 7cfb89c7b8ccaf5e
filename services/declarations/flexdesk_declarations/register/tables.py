from datetime import date, datetime
from decimal import Decimal

from sqlalchemy import (
    CheckConstraint,
    ForeignKey,
    Index,
    Named,
    TypedColumns,
)

from flexdesk_declarations.schema import schema
from flexdesk_shared.db.schema import (
    FOR_GOOD,
    BigInt,
    Json,
    column,
    extra,
    identity,
)
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import BankAccount, Contract, PublishedTariff, Side, UnitKind


class Participants(TypedColumns):
    """A company that sells flexibility."""

    id: Named[str] = column(primary_key=True)
    version: Named[int]
    name: Named[str]
    address: Named[str | None]
    vat_number: Named[str | None]
    bank_account: Named[BankAccount | None]
    extra: Named[Json] = extra()


participants = schema.table("participants", Participants, kept=FOR_GOOD)


class Zones(TypedColumns):
    """A constraint management zone."""

    id: Named[str] = column(primary_key=True)
    version: Named[int]
    name: Named[str]
    services: Named[Json]
    location: Named[str | None]
    extra: Named[Json] = extra()


zones = schema.table("zones", Zones, kept=FOR_GOOD)


class Units(TypedColumns):
    """A site, or a group of sites settled as one, with its contract."""

    id: Named[str] = column(primary_key=True)
    version: Named[int]
    name: Named[str]
    participant: Named[str] = column(ForeignKey("participants.id"))
    zone: Named[str] = column(ForeignKey("zones.id"))
    kind: Named[UnitKind]
    capacity_w: Named[BigInt] = column(CheckConstraint("capacity_w > 0"))
    contract: Named[Contract]
    mpans: Named[Json]
    asset_ids: Named[Json]
    location: Named[str | None]
    reading_minutes: Named[int]
    derating: Named[Decimal]
    extra: Named[Json] = extra()


units = schema.table(
    "units",
    Units,
    Index("units_by_participant", "participant"),
    Index("units_by_zone", "zone"),
    Index("units_by_mpan", "mpans", postgresql_using="gin"),
    kept=FOR_GOOD,
)


class Terminations(TypedColumns):
    """A notice that ends a unit's contract."""

    unit: Named[str] = column(ForeignKey("units.id"), primary_key=True)
    for_cause: Named[bool] = column(primary_key=True)
    end: Named[date]
    reason: Named[str]
    given_at: Named[datetime]
    given_by: Named[Side | None]


terminations = schema.table("terminations", Terminations, kept=FOR_GOOD)


class Prices(TypedColumns):
    """A zone's or a unit's prices for a service, from a day onward."""

    id: Named[BigInt] = identity(primary_key=True)
    zone: Named[str | None] = column(ForeignKey("zones.id"))
    unit: Named[str | None] = column(ForeignKey("units.id"))
    service: Named[str]
    effective: Named[date]
    fee_per_mw_h: Named[Decimal]
    fee_per_mw_day: Named[Decimal]
    price_per_mwh: Named[Decimal]
    notified_at: Named[datetime]
    named: Named[Json | None]


prices = schema.table(
    "prices",
    Prices,
    CheckConstraint("(zone is null) <> (unit is null)"),
    Index("prices_by_zone", "zone"),
    Index("prices_by_unit", "unit"),
    kept=FOR_GOOD,
)


class PriceEnds(TypedColumns):
    """The end of prices that a tender awarded, and the power that they are for."""

    price: Named[BigInt] = column(primary_key=True)
    until: Named[date]
    awarded_w: Named[BigInt | None]


price_ends = schema.table("price_ends", PriceEnds, kept=FOR_GOOD)


class Tariffs(TypedColumns):
    """The contract's numbers from a month onward."""

    month: Named[Month] = column(primary_key=True)
    body: Named[PublishedTariff]


tariffs = schema.table("tariffs", Tariffs, kept=FOR_GOOD)
