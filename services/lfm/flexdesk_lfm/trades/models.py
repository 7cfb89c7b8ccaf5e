from datetime import datetime
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import Field, model_validator

from flexdesk_lfm.auction.book import TradeNeed
from flexdesk_lfm.markets.models import MarketTerms
from flexdesk_shared import limits
from flexdesk_shared.fields import Capacity, Day, Id, Model, Name, Pounds, Price, Text
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.messages.register import WeeklySlot

TradeState = Literal["scheduled", "held", "cleared", "announced", "cancelled"]


class NewTrade(Model):
    name: Name
    """No other trade in its zone may have it, unless that was cancelled."""
    zone: Id
    needs: Annotated[list[TradeNeed], Field(min_length=1)]


class NewTrades(Model):
    trades: Annotated[list[NewTrade], Field(min_length=1, max_length=limits.FLEET_UNITS)]


class Summary(Model):
    offers: int
    awarded_kwh: float
    shortfall_kwh: float
    cost: Pounds
    """The evaluated cost of what was accepted, at the offers' own prices."""
    availability: Pounds
    utilisation: Pounds
    """What the winners earn if it is all called and delivered."""
    proved: bool
    """False if time ran out before the selection was shown to be the best."""


class Trade(HalfHours):
    """Its delivery runs from `start` to `end`, though it may need nothing for some of that."""

    id: UUID
    name: Name
    market: Id
    zone: Id
    terms: MarketTerms
    peak_w: int
    needed_kwh: float
    opens_at: datetime
    closes_at: datetime
    results_at: datetime
    state: TradeState = "scheduled"
    """`scheduled` until it is cleared. `held` results wait for the operator, and `cleared` ones
    for their time."""
    summary: Summary | None = None
    """Null to a bidder until the results are announced."""
    announced_at: datetime | None = None
    confirmed_by: str | None = None
    note: Text | None = None
    """Why it was cancelled, or could not be cleared."""

    def is_open(self, now: datetime) -> bool:
        return self.state == "scheduled" and self.opens_at <= now < self.closes_at

    @property
    def for_bidders(self) -> Self:
        shown = self if self.state == "announced" else self.but(summary=None)
        return shown.but(confirmed_by=None)

    @property
    def due_at(self) -> datetime | None:
        """When it must next be cleared, be announced, or lapse."""
        times = {"scheduled": self.closes_at, "held": self.start, "cleared": self.results_at}
        return times.get(self.state)


class TradeInFull(Trade):
    needs: list[TradeNeed]


class Loaded(Model):
    stored: bool
    """False for a preview."""
    trades: list[Trade]


class WeeklyNeed(WeeklySlot):
    need_w: Capacity
    availability_ceiling: Price | None = None
    utilisation_ceiling: Price | None = None


class NewStandingNeed(Model):
    """What a zone needs each week. A trade opens for it in each of the market's periods."""

    start: Day
    end: Day | None = None
    """The first day on which it no longer holds."""
    needs: Annotated[list[WeeklyNeed], Field(min_length=1, max_length=336)]

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end and self.end <= self.start:
            raise ValueError("end must be after start")
        return self


class StandingNeed(NewStandingNeed):
    market: Id
    zone: Id
    next_day: Day
    """The first day for which no trade has been opened."""
    opens_at: datetime | None
    """When its next trade opens. Null once it has run out."""
