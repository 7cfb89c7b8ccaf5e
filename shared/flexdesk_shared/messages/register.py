"""Who is contracted, and on what terms. Written by declarations."""

from collections.abc import Callable, Iterator
from datetime import time, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, Self, TypedDict

from pydantic import Field, StringConstraints, model_validator

from flexdesk_shared.fields import (
    ACCOUNT_PATTERN,
    EMAIL_PATTERN,
    SORT_CODE_PATTERN,
    Capacity,
    Day,
    Exact,
    Id,
    Instant,
    Minutes,
    Model,
    Name,
    Text,
)
from flexdesk_shared.gbtime import DAY, FOREVER, Span, local_date, london
from flexdesk_shared.messages.base import CopyIndex, State
from flexdesk_shared.mpan import Mpan
from flexdesk_shared.products import Direction, ServiceName
from flexdesk_shared.tariff import Tariff

UnitKind = Literal["demand", "generator", "standby"]
Side = Literal["operator", "participant"]
ResponseMinutes = Annotated[int, Field(ge=0, le=24 * 60)]
ReadingMinutes = Literal[1, 5, 10, 15, 30, 60]
RecoveryHours = Annotated[Exact, Field(ge=0, le=31 * 24)]
Derating = Annotated[Exact, Field(ge=Decimal("0.01"), le=100, decimal_places=12)]


def recovery_period(hours: Decimal) -> timedelta:
    """To the nearest second, so that 0.3333333 hours is 20 minutes."""
    return timedelta(seconds=round(hours * 3600))


class BankAccount(Model):
    name: Name
    sort_code: Annotated[str, StringConstraints(pattern=SORT_CODE_PATTERN)]
    number: Annotated[str, StringConstraints(pattern=ACCOUNT_PATTERN)]


class Party(Model):
    """A company, as an invoice names it."""

    name: Name
    address: Text | None = None
    vat_number: Name | None = None
    bank_account: BankAccount | None = None


class ParticipantDetails(Party):
    vat_registered: bool = True
    """One that is not is paid no VAT. Left out of an amendment, it stays as it is."""


class BankChange(Model):
    """A change of bank details that no second member of staff has confirmed."""

    was: BankAccount
    """The details that were last confirmed."""
    made_by: str
    made_at: Instant


class Participant(ParticipantDetails, State):
    """A company that sells flexibility."""

    topic = "participant.registered"
    writer = "declarations"

    id: Id
    bank_change: BankChange | None = None
    """While there is one, `bank_account` must not be paid."""

    @property
    def key(self) -> str:
        return self.id

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.id, self.id)


class ZoneDetails(Model):
    name: Name
    services: Annotated[list[ServiceName], Field(min_length=1)] = ["dynamic", "restore"]
    """What the zone buys."""
    location: Name | None = None
    """Its node in the network hierarchy."""


class Zone(ZoneDetails, State):
    """A constraint management zone."""

    topic = "zone.registered"
    writer = "declarations"

    id: Id

    @property
    def key(self) -> str:
        return self.id

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.id)


class WeeklySlot(Model):
    """The same London clock times on some days of every week."""

    weekdays: Annotated[list[Annotated[int, Field(ge=1, le=7)]], Field(min_length=1)]
    """1 is Monday."""
    from_time: time
    to_time: time
    """At or before `from_time`, it is on the next day."""

    @model_validator(mode="after")
    def _is_on_half_hours(self) -> Self:
        for clock in (self.from_time, self.to_time):
            if clock.tzinfo or clock.minute % 30 or clock.second or clock.microsecond:
                raise ValueError("give London clock times on the hour or the half hour")
        return self

    def spans_in(self, span: Span) -> Iterator[Span]:
        day = local_date(span.start) - DAY
        while london(day) < span.end:
            end_day = day if self.to_time > self.from_time else day + DAY
            whole = Span(london(day, self.from_time), london(end_day, self.to_time))
            if day.isoweekday() in self.weekdays and (part := whole.shared_with(span)):
                yield part
            day += DAY


class RunLengths(Model):
    min_run_minutes: Minutes | None = None
    max_run_minutes: Annotated[Minutes, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _least_is_not_over_greatest(self) -> Self:
        if self.max_run_minutes and (self.min_run_minutes or 0) > self.max_run_minutes:
            raise ValueError("min_run_minutes is more than max_run_minutes")
        return self


class Limits(RunLengths):
    weekly_limit_minutes: Minutes | None = None
    monthly_limit_minutes: Minutes | None = None
    annual_limit_hours: Annotated[int, Field(ge=0, le=366 * 24)] | None = None
    """For each calendar year."""


class Site(Limits):
    """One site of a group. The group is called as one, so its sites' limits bind it."""

    name: Name
    address: Text
    capacity_w: Capacity | None = None
    response_minutes: ResponseMinutes | None = None
    recovery_hours: RecoveryHours = Decimal(0)


class AuthorisedPerson(Model):
    """Someone who may bind one side in all that concerns the agreement."""

    side: Side
    name: Name
    address: Text | None = None
    email: Annotated[Name, StringConstraints(pattern=EMAIL_PATTERN)] | None = None


class Contract(Limits):
    start: Day
    end: Day | None = None
    """The first day on which it no longer holds."""
    exclusive: bool = False
    directions: Annotated[list[Direction], Field(min_length=1)] = ["demand_down"]
    """The ways in which the unit may be called. The first is the default."""
    response_minutes: ResponseMinutes | None = None
    """Left out, it is the service's notice."""
    recovery_hours: RecoveryHours = Decimal(0)
    fixed_windows: Annotated[list[WeeklySlot], Field(max_length=50)] = []
    """For the service `daily`: accepted each week at the contracted power."""
    expected_windows: list[WeeklySlot] | None = None
    """When the unit is expected to be available. Left out, it is all accepted windows."""

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end and self.end < self.start:
            raise ValueError("the contract ends before it starts")
        return self

    @property
    def span(self) -> Span:
        return Span(london(self.start), london(self.end) if self.end else FOREVER)

    @property
    def recovery(self) -> timedelta:
        return recovery_period(self.recovery_hours)


class UnitDetails(Model):
    name: Name
    participant: Id
    zone: Id
    kind: UnitKind
    capacity_w: Capacity
    """The contracted power."""
    contract: Contract
    mpans: list[Mpan] = []
    asset_ids: list[Name] = []
    location: Name | None = None
    """Its node in the network hierarchy, where that is not its zone's."""
    reading_minutes: ReadingMinutes = 1
    """How long each of its meter's readings lasts."""
    derating: Derating = Decimal(1)
    """The sampled baseline is divided by this."""
    connection_w: Capacity | None = None
    """Its installed or connection power, whichever is more. Readings are checked against it."""
    sites: Annotated[list[Site], Field(max_length=200)] = []
    """Of a group. An amendment that leaves this out keeps them."""
    authorised_persons: Annotated[list[AuthorisedPerson], Field(max_length=20)] = []
    """Of both sides. An amendment that leaves this out keeps them."""

    @property
    def binding(self) -> Contract:
        """The contract, with each limit as tight as any site makes it."""
        if not self.sites:
            return self.contract

        def tightest(pick: Callable[..., Any], name: str) -> Any:
            given = (getattr(each, name) for each in (self.contract, *self.sites))
            return pick((each for each in given if each is not None), default=None)

        return self.contract.but(
            min_run_minutes=tightest(max, "min_run_minutes"),
            max_run_minutes=tightest(min, "max_run_minutes"),
            weekly_limit_minutes=tightest(min, "weekly_limit_minutes"),
            monthly_limit_minutes=tightest(min, "monthly_limit_minutes"),
            annual_limit_hours=tightest(min, "annual_limit_hours"),
            response_minutes=tightest(max, "response_minutes"),
            recovery_hours=tightest(max, "recovery_hours"),
        )


class Belonging(TypedDict):
    unit: str
    participant: str
    zone: str


class Unit(UnitDetails, State):
    """A site, or a group of sites settled as one, with its contract."""

    topic = "unit.registered"
    writer = "declarations"

    id: Id

    @property
    def belonging(self) -> Belonging:
        return Belonging(unit=self.id, participant=self.participant, zone=self.zone)

    @property
    def key(self) -> str:
        return self.id

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.id, self.participant)


class PublishedTariff(Tariff, State):
    """The contract's numbers from a month onward."""

    topic = "tariff.published"
    writer = "declarations"

    @property
    def key(self) -> str:
        return "tariff"

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.month)
