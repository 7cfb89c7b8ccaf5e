from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flexdesk_lfm.auction.book import SurplusLimit, Terms
from flexdesk_shared.fields import Id, Model, Name
from flexdesk_shared.gbtime import DAY, WEEK, Month, london
from flexdesk_shared.products import PRODUCTS, Direction
from flexdesk_shared.variants import ClockTime, Timing

PriceRule = Literal["fixed_availability", "fixed_utilisation", "fixed_ratio"]
DeliveryPeriod = Literal["day", "week", "month"]


class Ahead(Model):
    """A London clock time, some days before the period of delivery begins."""

    days_before: Annotated[int, Field(ge=0, le=3660)]
    at: ClockTime

    def of(self, first_day: date) -> datetime:
        return london(first_day - self.days_before * DAY, self.at)


class Timetable(Model):
    period: DeliveryPeriod = "day"
    """A trade's times count back from the first day of the period in which its need starts."""
    gate_opens: Ahead
    gate_closes: Ahead
    results: Ahead

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        opens, closes, results = (
            (-each.days_before, each.at)
            for each in (self.gate_opens, self.gate_closes, self.results)
        )
        if not opens < closes <= results:
            raise ValueError("the gate must open before it closes, and results must follow")
        return self

    def first_day(self, day: date) -> date:
        """Of the period that a day is in. A week starts on Monday."""
        firsts = {"day": day, "week": day - day.weekday() * DAY, "month": day.replace(day=1)}
        return firsts[self.period]

    def next_period(self, day: date) -> date:
        first = self.first_day(day)
        if self.period == "month":
            return Month.of_day(first).plus(1).first_day
        return first + (WEEK if self.period == "week" else DAY)


class MarketTerms(Terms, Timing):
    """All that a bidder needs to know. A trade keeps those that it was made with."""

    direction: Direction = "demand_down"
    timetable: Timetable
    surplus_limit: SurplusLimit = Decimal(2)
    """An offer whose least is more than this many times the need is set aside."""
    price_rule: PriceRule | None = None
    """Needed where both prices are paid as cleared. A fixed price is its ceiling, and a fixed
    ratio is that of the two ceilings."""
    holds_results: bool = False
    """Whether the operator must confirm each trade's results before they are announced."""
    order: Annotated[int, Field(ge=0, le=1_000_000)] = 0
    """Of trades whose gates close together, those of the market with the lowest clear first."""

    @model_validator(mode="after")
    def _cannot_be_gamed(self) -> Self:
        if self.price_rule and not self.pays_availability:
            raise ValueError("this variant has only one price, so it takes no price rule")
        if self.pricing == "clear" and self.pays_availability and not self.price_rule:
            raise ValueError(
                "paying as cleared needs a price rule: fix one of the two prices, or their ratio"
            )
        return self

    @property
    def pays_availability(self) -> bool:
        return PRODUCTS[self.service].pays_availability

    @property
    def timing(self) -> Timing:
        return Timing(**{name: getattr(self, name) for name in Timing.model_fields})

    @property
    def for_clearing(self) -> Terms:
        return Terms(**{name: getattr(self, name) for name in Terms.model_fields})


class MarketDetails(Model):
    name: Name
    terms: MarketTerms


class TradeMarket(MarketDetails):
    id: Id
