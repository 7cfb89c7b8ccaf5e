"""A clearing's inputs and results, as they are stored and shown."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flexdesk_lfm.clearing.book import PeriodMinutes, Rules
from flexdesk_shared import limits
from flexdesk_shared.fields import Exact, Model, Pounds

Kind = Literal["constrained", "firm"]
Volume = Annotated[int, Field(ge=0, le=limits.POWER_W)]
Sensitivity = Annotated[Exact, Field(gt=0, le=1, decimal_places=6)]
MarketPrice = Annotated[Exact, Field(ge=-1_000_000, le=1_000_000, decimal_places=6)]


class Quote(Model):
    """Prices are in pounds for a MWh at the resource. With neither, it stays out."""

    offer_price: MarketPrice | None = None
    """What it asks to be curtailed."""
    offer_w: Volume | None = None
    """Left out, it offers all that it can."""
    bid_price: MarketPrice | None = None
    """What it would pay to be spared."""
    bid_w: Volume | None = None
    """Left out, it bids for all its curtailment."""
    opportunity_cost: MarketPrice | None = None
    """Used for its net benefit and the cost of curtailment, and never for a payment."""

    @model_validator(mode="after")
    def _bid_is_not_over_offer(self) -> Self:
        check_prices(self.bid_price, self.offer_price)
        return self


def check_prices(bid: Exact | None, offer: Exact | None) -> None:
    if bid is not None and offer is not None and bid > offer:
        raise ValueError(
            f"bid_price {bid.normalize():f} is above its own offer_price {offer.normalize():f}; "
            "a bid may equal the offer but not exceed it"
        )


FIRM_BID = "a firm resource is never curtailed unasked, so it cannot bid; leave bid_price out"


class Entry(Quote):
    """A resource as one constraint sees it."""

    name: str
    kind: Kind
    output_w: Volume
    absorb_w: Volume = 0
    sensitivity: Sensitivity
    connected: datetime | None = None


class ConstraintBook(Model):
    constraint: str
    rules: Rules
    relief_w: Volume
    entries: list[Entry]


class Inputs(Model):
    """All that a clearing rests on."""

    minutes: PeriodMinutes
    books: Annotated[list[ConstraintBook], Field(min_length=1)]
    trading: bool = True
    """False for business as usual."""


class ResourceResult(Model):
    """Watts are at the resource, and rounded up."""

    name: str
    bau_w: int
    offered_w: int
    sold_w: int
    curtailed_w: int
    payment: Pounds
    charge: Pounds
    net_benefit: Pounds | None
    """Against business as usual. Null with no opportunity cost."""


class ConstraintResult(Model):
    constraint: str
    relief_w: int
    unrelieved_w: int
    price: Exact | None
    """The effective clearing price, to six places. Null with no trade."""


class Result(Model):
    constraints: list[ConstraintResult]
    resources: list[ResourceResult]
