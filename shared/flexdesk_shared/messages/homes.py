"""Sustain-H. Power is in kW and demand is positive, as the scheme speaks of it."""

from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from flexdesk_shared.fields import Day, Exact, Id, Model, Name, Price, Share, Text
from flexdesk_shared.gbtime import DAY, HOUR, Month, Span, london
from flexdesk_shared.messages.base import CopyIndex, State
from flexdesk_shared.tariff import Curve

PeriodName = Literal["morning", "evening"]
Metering = Literal["smart", "asset"]
DELIVERY_PERIOD = 4 * HOUR


class PayTerms(Model):
    price_per_kw: Price = Decimal("1.80")
    """In pounds a month, for each period."""
    data_derating: Share = Decimal(1)
    curve: Curve = Curve()


class PeriodContract(Model):
    """A portfolio's promise for one delivery period, in one month."""

    month: Month
    period: PeriodName
    starts_at: time
    first_day: Day
    end_day: Day
    """The day after its last."""
    baseline_kw: Exact
    capacity_kw: Exact
    target_kw: Exact

    def days(self) -> Iterator[tuple[date, Span]]:
        """Every weekday, bank holidays too."""
        for count in range((self.end_day - self.first_day).days):
            if (day := self.first_day + count * DAY).weekday() < 5:
                start = london(day, self.starts_at)
                yield day, Span(start, start + DELIVERY_PERIOD)


class ZoneHomes(Model):
    zone: Id
    location: Name
    """The zone's node in the network hierarchy, or else its name."""
    homes: int


class Roll(Model):
    """The homes in a portfolio from a month on."""

    month: Month
    homes: int
    ev_chargers: int
    heat_pumps: int
    hybrid_heat_pumps: int
    batteries: int
    mpans_sha256: str
    """Of their MPANs in order, a line each."""
    tou_ev_chargers: int = 0
    """Those on a time-of-use tariff, which are not among `ev_chargers`."""
    zones: list[ZoneHomes] = []
    """Where the homes are, for a portfolio that spans zones."""


class Portfolio(State):
    """A provider's homes for one season, with what it has promised."""

    topic = "portfolio.contracted"
    writer = "declarations"

    id: Id
    name: Name
    participant: Id
    zone: Id
    location: Name | None
    season: Id
    start: Day
    end: Day
    metering: Metering
    terms: PayTerms
    rolls: list[Roll] = []
    contracts: list[PeriodContract] = []
    other_zones: list[Id] = []
    """Zones besides its own in which it may have homes."""
    in_review_from: Month | None = None
    """From this month on it is not paid until the operator has reviewed its homes and targets."""
    ended_because: Text | None = None
    """Set if it was ended before its season's end, and `end` is then the day that it ended."""

    @property
    def key(self) -> str:
        return self.id

    @property
    def span(self) -> Span:
        return Span(london(self.start), london(self.end))

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.id, self.participant, self.span)

    def shares_in(self, month: Month) -> dict[str, Fraction]:
        """The share of its capacity that is in each zone, which goes by the number of homes."""
        roll = self.roll_in(month)
        if roll is None or not roll.zones:
            return {self.zone: Fraction(1)}
        return {each.zone: Fraction(each.homes, roll.homes) for each in roll.zones}

    @property
    def delivery_periods(self) -> list[tuple[Span, str, int]]:
        """Each once for every zone, with its capacity there in watts."""
        return [
            (span, zone, round(Fraction(contract.capacity_kw) * share * 1000))
            for contract in self.contracts
            for zone, share in self.shares_in(contract.month).items()
            for _, span in contract.days()
        ]

    def roll_in(self, month: Month) -> Roll | None:
        begun = (roll for roll in self.rolls if roll.month <= month)
        return max(begun, key=lambda roll: roll.month, default=None)


class PortfolioMonth(State):
    portfolio: Id
    participant: Id
    month: Month

    @property
    def key(self) -> str:
        return self.portfolio

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.portfolio}/{self.month}", self.participant, self.month.span)


class PortfolioDemand(PortfolioMonth):
    """A portfolio's demand. Each list has an item for every half hour of the month."""

    topic = "portfolio.measured"
    writer = "metering"

    minutes_read: list[int]
    watt_minutes: list[int]
    """The sum of the demand in those minutes."""
    least_minutes: int = 1
    """A half hour with fewer minutes read is missing. It is fixed when the file is sent."""

    @property
    def has_half_hour(self) -> list[bool]:
        return [count >= self.least_minutes for count in self.minutes_read]


class HomeAudit(PortfolioMonth):
    """The operator's request for a month's data home by home, and whether it adds up."""

    topic = "portfolio.audited"
    writer = "metering"

    reason: Text
    state: Literal["requested", "adds_up", "does_not_add_up"]
    homes_expected: int
    homes_received: int = 0
    findings: list[str] = []
    requested_at: datetime
    answer_by: datetime | None = None
    """If every home has not been sent by then, it has failed."""
    withheld: bool = False
    """Whether the month's pay is withheld: from a failure until it adds up, or is released."""
    decided_by: str | None = None
    decision: str | None = None
    """The settlement team's reason for releasing the month's pay, or for declining to."""
