"""What goes into a clearing and what comes out, as arrays with an item for each resource."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flexdesk_lfm.clearing.exact import Column, Mask
from flexdesk_shared.arrays import Integers
from flexdesk_shared.fields import Model
from flexdesk_shared.money import WATTS_PER_MW

MILLIONTHS = 1_000_000
NO_LIMIT = -1

Access = Literal["pro-rata", "lifo"]
Approach = Literal["fund", "bid-offer"]
Cap = Literal["exclude", "scale", "share"]
Pay = Literal["as-offered", "as-cleared"]
PeriodMinutes = Annotated[int, Field(ge=1, le=24 * 60)]


class Rules(Model):
    approach: Approach
    access: Access = "pro-rata"
    """Who is curtailed under business as usual."""
    cap: Cap | None = None
    """How a fund meets the shortfall when charges are capped. Left out, they are not."""
    pay: Pay | None = None
    """Left out, a fund pays as offered and `bid-offer` as cleared."""

    @model_validator(mode="after")
    def _only_a_fund_is_capped(self) -> Self:
        if self.cap and self.approach != "fund":
            raise ValueError("a cap is for the approach fund; under bid-offer the bid is the cap")
        return self

    @property
    def pays_as_cleared(self) -> bool:
        return self.pay == "as-cleared" if self.pay else self.approach == "bid-offer"


@dataclass(frozen=True)
class Book:
    """Resources are in order of name, which settles ties for the odd penny.

    Sensitivities are in millionths, and prices in millionths of a pound for a MWh.
    """

    constrained: Mask
    output_w: Integers
    absorb_w: Integers
    """What it can offer beyond its output: a battery's charging, or demand's turn-up."""
    sensitivity: Integers
    connected: Integers
    """Any number that is higher for a later connection."""
    offers: Mask
    offer_price: Integers
    offer_w: Integers
    """Or `NO_LIMIT`."""
    bids: Mask
    bid_price: Integers
    bid_w: Integers
    """Or `NO_LIMIT`."""

    def __len__(self) -> int:
        return len(self.output_w)

    def relief_from(self, watts: Column) -> Fraction:
        """In millionths of a watt at the constraint, as every amount of relief here is."""
        return watts.times(self.sensitivity).total()

    def effective(self, prices: Integers, at: int) -> Fraction:
        return Fraction(int(prices[at]), int(self.sensitivity[at]))


@dataclass(frozen=True)
class Relief:
    price: Fraction | None
    """In pounds for a MWh at the constraint. None with no trade."""
    unrelieved_w: Fraction


@dataclass(frozen=True)
class Outcome:
    """Watts are at the resource, and money is in pence."""

    reliefs: tuple[Relief, ...]
    """One for each constraint."""
    bau_w: Column
    offered_w: Column
    sold_w: Column
    curtailed_w: Column
    payments: Integers
    charges: Integers


def pence(watts_by_price: Column, minutes: int) -> Column:
    return watts_by_price.scaled(Fraction(100 * minutes, 60 * WATTS_PER_MW * MILLIONTHS))


def earnings(book: Book, rules: Rules, sold_w: Column, price: Fraction, minutes: int) -> Column:
    """In pence, before rounding."""
    if rules.pays_as_cleared:
        return pence(sold_w.times(book.sensitivity).scaled(price), minutes)
    return pence(sold_w.times(book.offer_price), minutes)
