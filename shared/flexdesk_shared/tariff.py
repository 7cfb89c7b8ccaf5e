"""The numbers of the contract. The defaults hold until the operator publishes a dated tariff."""

from collections.abc import Iterable, Sequence
from datetime import datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from flexdesk_shared.fields import Capacity, Exact, Model, Price, Share
from flexdesk_shared.gbtime import DAY, Month, london
from flexdesk_shared.money import to_places
from flexdesk_shared.products import ServiceName

Percent = Annotated[int, Field(ge=0, le=1000)]
Days = Annotated[int, Field(ge=0, le=366)]


class Prices(Model):
    fee_per_mw_h: Price = Decimal(0)
    """The arming or availability fee, in pounds."""
    fee_per_mw_day: Price = Decimal(0)
    """In its place, for a service that pays by the day."""
    price_per_mwh: Price = Decimal(0)
    """The utilisation price, in pounds."""


def mean_prices(parts: Sequence[tuple[int, Prices]]) -> Prices:
    """A window has one set of prices, so awards that overlap are weighed by their watts."""
    if len(parts) == 1:
        return parts[0][1]
    total_w = sum(watts for watts, _ in parts)

    def mean(name: str) -> Decimal:
        pounds = sum((Fraction(getattr(each, name)) * watts for watts, each in parts), Fraction(0))
        return to_places(pounds / total_w, 6)

    return Prices(**{name: mean(name) for name in Prices.model_fields})


class Curve(Model):
    """How a minute's delivery becomes its pay."""

    threshold_percent: Percent = 95
    multiplier: Annotated[int, Field(ge=0, le=100)] = 3
    """Points of pay lost for each point of delivery under the threshold."""
    cap_percent: Percent = 100
    """The most that a minute is paid."""


class ServiceTerms(Model):
    prices: Prices | None = None
    """For a unit with no prices of its own or its zone's."""
    notice_minutes: Annotated[int, Field(ge=0, le=24 * 60)] = 15
    curve: Curve = Curve()
    reconciliation_grace: Share = Decimal(0)
    """Delivery that is within this of 1 counts as 1 when the fee is scaled."""
    least_coverage: Share = Decimal("0.9")
    """The share of its windows that must have readings, where a service asks for that."""


class BaselineTerms(Model):
    from_time: time = time(15)
    to_time: time = time(20)
    weeks: Annotated[int, Field(ge=1, le=3)] = 3
    least_coverage: Annotated[Share, Field(gt=0)] = Decimal("0.9")
    leave_out_events: bool = False
    recent_days: Annotated[int, Field(ge=1, le=30)] = 10
    """How many working days the method `recent_history` takes."""
    holidays: Literal["ENG", "WLS", "SCT"] = "ENG"
    """Whose bank holidays are not working days for that method."""

    @model_validator(mode="after")
    def _has_whole_minutes(self) -> Self:
        times = (self.from_time, self.to_time)
        if any(t.tzinfo or t.second or t.microsecond for t in times) or times[0] >= times[1]:
            raise ValueError("give London clock times in whole minutes, from_time before to_time")
        return self


class FailureTerms(Model):
    """What makes a service failure."""

    deducted_share: Annotated[Share, Field(gt=0)] = Decimal("0.2")
    """A month is poor if this much of what full delivery would have paid, or more, is deducted."""
    months_running: Annotated[int, Field(ge=1, le=24)] = 2
    poor_months: Annotated[int, Field(ge=1, le=24)] = 3
    within_months: Annotated[int, Field(ge=1, le=24)] = 6
    """So many `poor_months` within this many are a failure too."""
    unavailable_share: Share = Decimal("0.2")
    """More than this of a month's expected windows unavailable is a failure."""


class BillingTerms(Model):
    vat_rate: Share = Decimal("0.2")
    issue_after_days: Annotated[int, Field(ge=0, le=7)] = 3
    """How long after the month's end a statement waits for late readings."""
    revise_after_minutes: Annotated[int, Field(ge=0, le=24 * 60)] = 15
    """How long a revision waits for more corrections, so that one upload makes one revision."""
    review_days: Annotated[Days, Field(gt=0)] = 14
    """How long a participant has to approve or dispute a revision. Then silence approves it."""
    dispute_days: Days = 14
    """How long after the review's end a dispute must be answered."""
    after_answer_days: Annotated[Days, Field(gt=0)] = 7
    """The least time for review that is left once a dispute has been answered."""
    due_days: Days = 28
    """How long after its date an invoice is due."""
    interest_margin_percent: Annotated[Exact, Field(ge=0, le=100, decimal_places=4)] = Decimal(4)
    """Points over the base rate that late payment earns."""
    failure: FailureTerms = FailureTerms()


class Controls(Model):
    """When money waits for a person. Null or false turns a control off, as a trial may need."""

    second_person_over_pounds: Annotated[int, Field(ge=0, lt=10**12)] | None = 1000
    """Adjustments that add up to more than this on a statement wait for a second person."""
    confirm_bank_details: bool = True
    """A change of a participant's bank details waits for a second person."""
    require_vat_details: bool = True
    """An invoice with VAT waits for both parties' VAT numbers and addresses."""
    hold_late_readings: bool = True
    """Once a statement is issued, a participant's readings that would raise its pay wait."""
    hold_baselines: bool = True
    """Once a baseline has a figure, a participant's readings that would move it wait."""
    implausible_reading_times: Annotated[int, Field(ge=1, le=1_000_000)] | None = 10
    """A reading of over so many times a unit's power pays nothing extra until it is released."""
    query_capacity_over_w: Capacity | None = 100_000_000
    """The portal asks again before it registers a unit that is larger than this."""
    hold_shared_meters: bool = True
    """A unit earns nothing on an MPAN or asset ID that another participant had first."""
    most_of_one_technology: Annotated[int, Field(ge=1, le=1_000_000)] | None = 4
    """A Sustain-H home with more than this of one technology is refused."""
    least_half_hour_coverage: Share = Decimal("0.9")
    """The share of its minutes that a Sustain-H half hour needs."""
    most_export_kw: Annotated[int, Field(ge=0, le=1_000_000)] | None = 10
    """A Sustain-H target that needs more export from each battery and EV charger is reviewed."""
    audit_days: Annotated[Days, Field(gt=0)] | None = 14
    """A Sustain-H audit that is not answered within so many days has failed."""


def _prices(fee: int, price: int) -> Prices:
    return Prices(fee_per_mw_h=Decimal(fee), price_per_mwh=Decimal(price))


DEFAULT_TERMS: dict[str, ServiceTerms] = {
    "secure": ServiceTerms(prices=_prices(75, 150)),
    "dynamic": ServiceTerms(prices=_prices(5, 300)),
    "restore": ServiceTerms(
        prices=_prices(0, 600),
        notice_minutes=0,
        curve=Curve(threshold_percent=80, multiplier=2, cap_percent=110),
    ),
    "daily": ServiceTerms(curve=Curve(threshold_percent=90)),
    "su": ServiceTerms(reconciliation_grace=Decimal("0.05")),
    "saou": ServiceTerms(reconciliation_grace=Decimal("0.05")),
    "vaou": ServiceTerms(reconciliation_grace=Decimal("0.05")),
    "ou": ServiceTerms(notice_minutes=0, curve=Curve(threshold_percent=90, multiplier=2)),
    "pr": ServiceTerms(),
}


def _overlaid(base: object, changes: object) -> object:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _overlaid(base.get(key), value) for key, value in changes.items()}


class Tariff(Model):
    month: Month = Month("1990-01")
    """The first month to which it applies."""
    services: dict[ServiceName, ServiceTerms] = DEFAULT_TERMS
    baseline: BaselineTerms = BaselineTerms()
    billing: BillingTerms = BillingTerms()
    controls: Controls = Controls()

    @field_validator("services", mode="before")
    @classmethod
    def _what_is_left_out_keeps_its_default(cls, given: object) -> object:
        defaults = {name: terms.model_dump() for name, terms in DEFAULT_TERMS.items()}
        return _overlaid(defaults, given)


DEFAULT_TARIFF = Tariff()


def first_issue_at(month: Month, tariff: Tariff) -> datetime:
    """When a month's statement is first due."""
    return london(month.plus(1).first_day + tariff.billing.issue_after_days * DAY)


def in_force(tariffs: Iterable[Tariff], month: Month) -> Tariff:
    begun = (tariff for tariff in tariffs if tariff.month <= month)
    return max(begun, key=lambda tariff: tariff.month, default=DEFAULT_TARIFF)
