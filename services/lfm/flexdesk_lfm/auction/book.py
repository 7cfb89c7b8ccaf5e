"""A trade's needs and offers, and what came of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from flexdesk_shared import limits
from flexdesk_shared.fields import Exact, Model, Name, Price
from flexdesk_shared.gbtime import EPOCH, HALF_HOUR
from flexdesk_shared.lost_offers import LostBecause
from flexdesk_shared.messages.diary import HalfHours

Selection = Literal["merit", "least-cost"]
Pricing = Literal["bid", "clear"]
Power = Annotated[int, Field(ge=0, le=limits.POWER_W)]
SurplusLimit = Annotated[Exact, Field(ge=1, le=1_000_000, decimal_places=6)]


class Terms(Model):
    selection: Selection = "merit"
    pricing: Pricing = "bid"
    utilisation_weight: Annotated[Exact, Field(ge=0, le=1000, decimal_places=6)] = Decimal(1)
    """The share of the time that the operator expects to call. It ranks offers, and is not paid."""
    least_w: Power = 0
    """A smaller offer is set aside."""
    surplus_limit: SurplusLimit | None = None
    """An offer whose least is more than this many times the need is set aside."""


class TradeNeed(HalfHours):
    need_w: Power
    availability_ceiling: Price | None = None
    """In pounds for a MW for an hour."""
    utilisation_ceiling: Price | None = None
    """In pounds for a MWh."""


class Offer(HalfHours):
    power_w: Power
    min_w: Power = 0
    """The least that may be taken. Equal to `power_w`, it is all or nothing."""
    availability_price: Price = Decimal(0)
    """In pounds for a MW for an hour."""
    utilisation_price: Price = Decimal(0)
    """In pounds for a MWh."""
    block: bool = False
    """Whether the same power must be taken in all its half hours, or none."""

    @model_validator(mode="after")
    def _least_is_not_over_most(self) -> Self:
        if self.min_w > self.power_w:
            raise ValueError("the least that may be taken is more than the power that is offered")
        return self


class NamedOffer(Offer):
    name: Name


class Book(Model):
    terms: Terms
    needs: list[TradeNeed]
    """None overlaps another."""
    offers: list[NamedOffer]
    """In the order in which they came."""


def half_number(moment: datetime) -> int:
    return (moment - EPOCH) // HALF_HOUR


def half_start(number: int) -> datetime:
    return EPOCH + number * HALF_HOUR


def halves_of(period: HalfHours) -> range:
    """The numbers of its half hours."""
    return range(half_number(period.start), half_number(period.end))


class Entrant(NamedTuple):
    """A valid offer, as selection sees it."""

    halves: range
    power_w: int
    min_w: int
    price: int
    """Its evaluated price, in any one unit."""
    block: bool


Taken = list[dict[int, int]]
"""For each entrant, the watts that are accepted in each half hour that has any."""


class Accepted(NamedTuple):
    """One half hour of an offer, and the prices that it is paid."""

    half: int
    power_w: int
    availability_price: Decimal
    utilisation_price: Decimal


@dataclass(frozen=True)
class Outcome:
    accepted: Sequence[Accepted] = ()
    reason: LostBecause | None = None

    @property
    def accepted_kwh(self) -> float:
        return sum(each.power_w for each in self.accepted) / 2000

    @property
    def availability(self) -> Fraction:
        return pounds_for([(e.power_w, e.availability_price) for e in self.accepted])

    @property
    def utilisation(self) -> Fraction:
        """If it is all called and delivered."""
        return pounds_for([(e.power_w, e.utilisation_price) for e in self.accepted])


def pounds_for(half_hours: Sequence[tuple[int, Decimal]]) -> Fraction:
    """Each half hour has its watts, and its price for a MW for an hour."""
    return Fraction(sum(watts * millionths(price) for watts, price in half_hours), 2 * 10**12)


def millionths(amount: Decimal) -> int:
    return int(amount.scaleb(6))


@dataclass(frozen=True)
class Cleared:
    outcomes: Sequence[Outcome]
    """One for each offer of the book."""
    shortfall_kwh: float
    cost: Fraction
    """The evaluated cost of what was accepted, at the offers' own prices."""
    proved: bool
    """False if time ran out before the selection was shown to be the best."""
