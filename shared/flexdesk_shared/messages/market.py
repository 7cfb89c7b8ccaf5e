"""The curtailment market. Written by lfm."""

from decimal import Decimal
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_shared.fields import (
    Capacity,
    Exact,
    Id,
    Instant,
    Minute,
    Model,
    Name,
    Period,
    Pounds,
    Price,
    Text,
    Watts,
)
from flexdesk_shared.messages.base import CopyIndex, State


class Member(Model):
    """A resource behind a constraint."""

    unit: Id
    location: Name | None = None
    """Its node in the network hierarchy."""


class Constraint(State):
    """An export limit in the network, and the resources behind it."""

    topic = "constraint.registered"
    writer = "lfm"

    id: Id
    name: Name
    location: Name
    """Its node in the network hierarchy."""
    branch: Name | None = None
    """The line or transformer of the network model that it protects."""
    resources: list[Member] = []
    managed: list[Period] = []
    """The present and recent times for which the network management scheme has asked for relief."""

    @property
    def key(self) -> str:
        return self.id

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.id)


Technology = Literal["demand", "thermal", "wind", "solar", "battery"]
Buyer = Literal["market", "eso", "control_room"]
Fallback = Literal["stale_readings", "too_few_participants", "failed_clearing"]


class CurvePoint(Model):
    weather: Annotated[Exact, Field(ge=0, le=100_000, decimal_places=6)]
    """Wind speed in m/s, or irradiance in W/m²."""
    power_w: Annotated[Watts, Field(ge=0)]


class Plant(Model):
    """What a resource's baseline rests on."""

    technology: Technology
    storage_wh: Capacity | None = None
    """A battery's size."""
    power_curve: Annotated[list[CurvePoint], Field(max_length=200)] = []
    """For wind or solar, in rising order of weather."""


class Observation(Model):
    """A resource's last reading before it was curtailed."""

    minute: Minute
    power_w: int


class Fees(Model):
    fee_per_month: Price = Decimal(0)
    """In pounds, from each resource that traded in the month."""
    fee_per_mwh: Price = Decimal(0)
    """On what a resource sold or was spared."""
    penalty_per_mwh: Price = Decimal(0)
    """On what it sold and did not deliver."""


class Position(Period, State):
    """One resource's set-point for one period, and its part in the trade.

    If the rest of the period clears again, it gets a new version with an earlier end.
    """

    topic = "market.cleared"
    writer = "lfm"

    clearing: UUID
    """Or the purchase, where an uncalled offer was bought."""
    positions: int
    """How many the clearing has in all."""
    unit: Id
    participant: Id
    constraints: list[Id]
    buyer: Buyer = "market"
    fallback: Fallback | None = None
    """Why it is business as usual."""
    limit_w: int | None
    """The set-point: the most that it may export. Negative to import. Null if it may run free."""
    constrained: bool
    bau_w: int
    curtailed_w: int
    sold_w: int
    """The part of its curtailment that is paid for."""
    payment: Pounds
    """For full delivery."""
    charge: Pounds
    price: Exact | None
    """The effective clearing price, in £/MWh. Null with no trade."""
    price_at_resource: Exact | None
    """What one more MWh from this resource would cost the market."""
    fees: Fees
    plant: Plant
    capacity_w: int
    observed: Observation | None
    period_start: Minute | None = None
    """The start of the market's period that it lies in, where that is known."""
    marginal_bid_price: Exact | None = None
    """For a seller: the lowest effective bid that was accepted. Null in a fund."""
    barred: bool = False
    """Whether the period was cleared without it, since it had not followed a set-point."""
    watched: bool = False
    """Whether its meter is held against its set-point. Those of release 0.1.0 were not, and are
    settled as they were then."""

    @property
    def key(self) -> str:
        return self.unit

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.clearing}/{self.unit}", self.participant, self.span)


BarCause = Literal["under_delivering", "silent"]


class Bar(State):
    """A resource that did not follow its set-point. It is not bought from, or relied on."""

    topic = "resource.barred"
    writer = "lfm"

    unit: Id
    participant: Id
    constraints: list[Id]
    cause: BarCause
    detail: Text
    barred_at: Instant
    heard_until: Minute | None
    """The end of its last reading at that time. Only later ones can lift the bar."""
    most_w: int
    until: Minute
    """The reading that would have passed, and the end of the set-point that it failed."""
    lifted_at: Instant | None = None
    lifted_by: str | None = None
    """Null where it followed a set-point again."""

    @property
    def key(self) -> str:
        return self.unit

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.unit, self.participant)
