from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import Field, model_validator

from flexdesk_shared.fields import Capacity, Day, Exact, Id, Instant, Model, Price, Text
from flexdesk_shared.gbtime import london
from flexdesk_shared.products import ServiceName

Competed = Literal["availability", "utilisation"]
TenderState = Literal["open", "awarded", "cancelled"]


class Call(Model):
    service: ServiceName
    needed_w: Capacity
    closes_at: Instant
    start: Day
    end: Day
    """The first day after the contract."""
    competed: Competed
    """Which price is bid: the service's fee, by the MW-day or MW-hour, or the price of a MWh."""
    hours_per_day: Annotated[Exact, Field(gt=0, le=24, decimal_places=2)] | None = None
    """The hours of a service day. Needed to turn a price by the day into a fee by the hour."""
    carbon_per_tonne: Price = Decimal(0)
    """In pounds. It counts in the ranking, and is never paid."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must be after start")
        if self.closes_at > london(self.start):
            raise ValueError("bidding must close before the contract starts")
        return self


class NewTender(Call):
    assessment: UUID
    ceiling: Price | None = None
    """Left out, it is the assessment's highest price."""
    other_price: Price | None = None
    """The price that is not bid, which is published. Left out, it is the assessment's highest,
    or nothing where that is secret."""


class Tender(Call):
    id: UUID
    assessment: UUID
    zone: Id
    secret: bool
    ceiling: Exact | None
    """Null to a bidder where it is secret."""
    other_price: Exact
    mwh_per_step: Exact
    """The MWh expected for each MW-day, MW-hour or MWh that is bid for, to count carbon by."""
    state: TenderState = "open"
    clearing_price: Exact | None = None
    """What every winner gets. Null where each gets its own bid."""
    cancelled_because: Text | None = None

    @property
    def for_bidders(self) -> Self:
        return self.but(ceiling=None) if self.secret else self


class NewBid(Model):
    capacity_w: Capacity
    price: Price
    tonnes_per_mwh: Annotated[Exact, Field(ge=0, le=10, decimal_places=6)] = Decimal(0)
    """Of carbon."""
    divisible: bool = True
    """Whether it would take an award for part of its power."""


class Bid(NewBid):
    tender: UUID
    unit: Id
    participant: Id
    placed_by: str
    placed_at: datetime


class Evaluation(Model):
    social_benefits: dict[Id, Price] = {}
    """By unit, in the same measure as the price that is bid."""
