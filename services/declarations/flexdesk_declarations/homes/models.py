from datetime import time
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flexdesk_shared import limits
from flexdesk_shared.fields import (
    AsKey,
    Day,
    Exact,
    HalfHourOfDay,
    Id,
    Model,
    Name,
    Postcode,
    Pounds,
    Reason,
)
from flexdesk_shared.gbtime import Month, Span, london
from flexdesk_shared.messages.homes import Metering, PayTerms, PeriodContract, PeriodName
from flexdesk_shared.mpan import Mpan

Technology = Literal["home", "ev_charger", "tou_ev_charger", "heat_pump", "hybrid_heat_pump"]
HalfOfYear = Literal["winter", "summer"]
Count = Annotated[int, Field(ge=0, le=1000)]
Total = Annotated[int, Field(ge=0, le=10**9)]
Kw = Annotated[Exact, Field(ge=-(10**8), le=10**8, decimal_places=15)]


class Hours(Model):
    morning_starts_at: Annotated[HalfHourOfDay, Field(ge=time(2), le=time(12))] = time(8)
    evening_starts_at: Annotated[HalfHourOfDay, Field(ge=time(16), le=time(20))] = time(16)

    def start_of(self, period: PeriodName) -> time:
        return self.morning_starts_at if period == "morning" else self.evening_starts_at


class Season(Hours):
    id: Id
    name: Name
    start: Day
    end: Day
    """The day after its last."""
    enrol_by: Day
    """The last day on which homes and targets can be set for its start."""
    change_notice_days: Annotated[int, Field(ge=0, le=27)] = 7
    """How long before a month the homes for it must be sent."""
    terms: PayTerms = PayTerms()
    needs_review: bool = False
    """Whether the operator reviews each enrolment, and each change of homes, before it is paid."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if not self.enrol_by < self.start < self.end or (self.end - self.start).days > 366:
            raise ValueError("enrol_by, start and end must follow in order, a year apart at most")
        return self

    @property
    def months(self) -> list[Month]:
        return Month.overlapping(Span(london(self.start), london(self.end)))


class PostcodeRow(Model):
    postcode: Postcode


class PostcodeGroup(Model):
    season: Id
    zone: Id
    postcodes: list[str]


class ZoneLimits(Model):
    """What a zone buys in a season. Whatever is left out has no limit."""

    periods: list[PeriodName] | None = None
    months: list[Month] | None = None
    most_kw: Annotated[Kw, Field(ge=0)] | None = None
    """Of all portfolios' capacity in the zone, in any one period."""


class ProfilePoint(Model):
    season: Annotated[HalfOfYear, AsKey]
    technology: Annotated[Technology, AsKey]
    time: HalfHourOfDay
    """The start of the half hour."""
    kw: Kw


class Home(Model):
    mpan: Mpan
    postcode: Postcode
    ev_chargers: Count = 0
    heat_pumps: Count = 0
    hybrid_heat_pumps: Count = 0
    batteries: Count = 0
    tou_ev_chargers: Count = 0
    """Those on a time-of-use tariff. Leave them out of `ev_chargers`."""


class Counts(Model):
    homes: Total
    ev_chargers: Total = 0
    heat_pumps: Total = 0
    hybrid_heat_pumps: Total = 0
    batteries: Total = 0
    tou_ev_chargers: Total = 0


class NewPortfolio(Model):
    id: Id
    name: Name
    season: Id
    zone: Id
    metering: Metering
    participant: Id | None = None
    """A participant may leave out its own."""
    other_zones: Annotated[list[Id], Field(max_length=limits.BATCH_ITEMS)] = []
    """Zones besides its own in which it may have homes."""


class PortfolioEnding(Reason):
    month: Month
    """The first month without it."""


class PortfolioReview(Reason):
    version: Annotated[int, Field(ge=1, lt=2**31)]
    """That of the portfolio as it was read. It is refused if the portfolio has changed since."""
    outcome: Literal["released", "declined"]


class RefusedHome(Model):
    row: int
    reason: str


class Enrolment(Model):
    month: Month
    """From when these homes count."""
    qualified: int
    refused: list[RefusedHome]
    contracts: list[PeriodContract]
    """As they stand with these homes."""
    warnings: list[str] | None = Field(default=None, exclude_if=lambda said: not said)


class Target(Model):
    target_kw: Kw
    """Total demand is to stay at or under this. It may be negative."""


class EstimateRequest(Counts, Target):
    metering: Metering
    period: PeriodName


class Estimate(Model):
    baseline_kw: Exact
    capacity_kw: Exact
    best_month: Pounds
    """What a month pays if every day scores 1."""
    months: int
    best_season: Pounds
    warnings: list[str]
