from itertools import pairwise
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import Field, model_validator

from flexdesk_lfm.clearing.book import Rules
from flexdesk_lfm.clearing.models import Kind, Sensitivity, Volume
from flexdesk_shared.fields import Day, Exact, Id, Minutes, Model, Name, Period
from flexdesk_shared.messages.market import Fees, Plant

NeedState = Literal["waiting", "cleared", "missed"]


class ConstraintTerms(Model):
    name: Name
    location: Name
    """Its node in the network hierarchy."""
    branch: Name | None = None
    """What it protects in the network model. With it, sensitivities need not be entered."""
    rules: Rules
    period_minutes: Literal[5, 10, 15, 30, 60] = 15
    least_participants: Annotated[int, Field(ge=1, le=1000)] = 3
    """With fewer companies bidding or offering, it is business as usual."""
    price_change_minutes: Minutes = 60
    """How long after placing prices a resource must wait to place others."""
    stale_after_minutes: Annotated[int, Field(ge=1, le=60)] = 5
    """From the end of a resource's last reading."""
    fees: Fees = Fees()


class Market(ConstraintTerms):
    """A constraint, and the terms of the market behind it."""

    id: Id


class ResourceDetails(Plant):
    absorb_w: Volume = 0
    """A battery's charging capacity, or how far demand can turn up."""

    @model_validator(mode="after")
    def _suits_its_technology(self) -> Self:
        if (self.technology == "battery") != (self.storage_wh is not None):
            raise ValueError("storage_wh is needed for a battery, and only for one")
        if self.absorb_w and self.technology not in ("battery", "demand"):
            raise ValueError("absorb_w is for a battery or demand")
        if self.power_curve and self.technology not in ("wind", "solar"):
            raise ValueError("a power_curve is for wind or solar")
        if any(a.weather >= b.weather for a, b in pairwise(self.power_curve)):
            raise ValueError("give the power_curve in rising order of weather")
        return self


class Resource(ResourceDetails):
    unit: Id
    participant: Id


class ConnectionTerms(Model):
    kind: Kind
    sensitivity: Sensitivity | None = None
    """Left out, it comes from the network model."""
    connected: Day | None = None
    """Needed for last in, first off."""


class Connection(ConnectionTerms):
    """A resource's place behind a constraint."""

    constraint: Id
    unit: Id
    participant: Id


class ConnectionInUse(Connection):
    sensitivity_in_use: Exact | None
    """Null if none was entered and the network model gives none; it is then left out."""


class ReliefReport(Period):
    relief_w: Volume
    """At the constraint, counted from what its resources would export if none were curtailed."""
    spare_w: Volume | None = None
    """Where no relief is needed: how much more the constraint could carry, counted the same way.
    Give it once a reinforcement has been built from which a resource opted out."""

    @model_validator(mode="after")
    def _is_short_or_has_spare(self) -> Self:
        if self.relief_w and self.spare_w:
            raise ValueError("a constraint that needs relief has no spare capacity")
        return self


class Need(ReliefReport):
    """One period's."""

    constraint: Id
    state: NeedState = "waiting"
    """`missed`: the period passed while the service was down."""
    clearing: UUID | None = None


class ReservedHeadroom(Model):
    """What a reinforcement added, which is kept for those who pay for it."""

    reinforcement: UUID
    constraint: Id
    headroom_w: Volume
    opted_out: list[Id]
    funders: list[Id]
