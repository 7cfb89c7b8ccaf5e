"""The rows of a folder's tables."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from flexdesk_metering.files.models import FileOptions, Marks, MeterUnit, Multiplier, Sign, Step
from flexdesk_settlement.payments.exclusions import Cause
from flexdesk_settlement.payments.facts import FIRST_RULES, RULES
from flexdesk_settlement.payments.models import Line
from flexdesk_shared import limits
from flexdesk_shared.fields import HalfHour, Instant, Model, Name, Period, Price, Watts
from flexdesk_shared.messages.diary import HalfHours, UnavailabilitySource
from flexdesk_shared.messages.dispatch import Limit
from flexdesk_shared.messages.register import Derating, RecoveryHours, UnitKind
from flexdesk_shared.money import WATTS_PER_MW, round_half_away
from flexdesk_shared.products import Direction, ServiceName
from flexdesk_shared.tables.dates import DateOrder
from flexdesk_shared.tables.numbers import DecimalMark

MOST_MW = limits.POWER_W // WATTS_PER_MW


def watts(amount: Decimal, per_unit: int = WATTS_PER_MW) -> int:
    return round_half_away(Fraction(amount) * per_unit)


def _not_zero(megawatts: Decimal) -> Decimal:
    if not watts(megawatts):
        raise ValueError("must be at least a watt")
    return megawatts


AnyCase = BeforeValidator(lambda text: text.lower())
Service = Annotated[ServiceName, AnyCase]
SignedMw = Annotated[Decimal, Field(ge=-MOST_MW, le=MOST_MW), AfterValidator(_not_zero)]
Mw = Annotated[Decimal, Field(gt=0, le=MOST_MW), AfterValidator(_not_zero)]
Kw = Annotated[Decimal, Field(ge=-1000 * MOST_MW, le=1000 * MOST_MW)]
Pence = Annotated[Decimal, Field(gt=-(10**12), lt=10**12, decimal_places=2)]
Way = Annotated[Direction, AnyCase]


class MeterColumns(Model):
    """A meter file, and a column for each option with which it can be read."""

    readings: str
    column: Name | None = None
    meter: Name | None = None
    channel: Name | None = None
    sheet: Name | None = None
    time_column: Name | None = None
    value_unit: MeterUnit | None = None
    cumulative: bool | None = None
    sign: Annotated[Sign, AnyCase] | None = None
    timezone: Name | None = None
    stamp: Annotated[Marks, AnyCase] | None = None
    step: Step | None = None
    dates: Annotated[DateOrder, AnyCase] | None = None
    decimal: Annotated[DecimalMark, AnyCase] | None = None
    no_value: Name | None = None
    multiplier: Multiplier = Decimal(1)

    @staticmethod
    def column_for(option: str) -> str:
        return "value_unit" if option == "unit" else option

    def file_options(self, dates: DateOrder | None, decimal: DecimalMark | None) -> FileOptions:
        """The folder's own order of dates and decimal mark hold where the row gives none."""
        given = {name: getattr(self, self.column_for(name)) for name in FileOptions.model_fields}
        return FileOptions(**given).but(dates=self.dates or dates, decimal=self.decimal or decimal)


class UnitRow(MeterColumns):
    unit: Name
    participant: Name
    zone: Name
    kind: Annotated[UnitKind, AnyCase]
    capacity_mw: Mw
    baseline_kw: Kw | None = None
    derating: Derating = Decimal(1)
    recovery_hours: RecoveryHours = Decimal(0)
    rules: Annotated[int, Field(ge=FIRST_RULES, le=RULES)] | None = None


class WindowRow(HalfHours):
    unit: Name
    service: Service
    capacity_mw: Mw
    direction: Way = "demand_down"
    fee: Price | None = None
    price: Price | None = None
    cut_from_start: HalfHour | None = None
    cut_from_end: HalfHour | None = None

    @model_validator(mode="after")
    def _lies_in_what_it_was_cut_from(self) -> Self:
        start, end = self.cut_from_start, self.cut_from_end
        if (start or end) and not (start and end and start <= self.start and self.end <= end):
            raise ValueError("cut_from_start and cut_from_end must together cover the window")
        return self


class WithdrawnRow(HalfHours):
    unit: Name
    service: Service


class EventRow(Period):
    unit: Name
    service: Service
    dispatched_mw: SignedMw | None = None
    direction: Way | None = None
    recovered_at: Instant | None = None

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if self.recovered_at and self.recovered_at < self.end:
            raise ValueError("recovered_at is before the event's end")
        if self.dispatched_mw and self.direction not in (None, self.called_direction):
            raise ValueError("dispatched_mw is negative for demand_up, and only for that")
        return self

    @property
    def called_direction(self) -> Direction | None:
        if self.dispatched_mw is None:
            return self.direction
        return "demand_up" if self.dispatched_mw < 0 else "demand_down"


class LegRow(Period):
    unit: Name
    capacity_mw: Mw
    price: Price


class LimitRow(Period):
    unit: Name
    limit: Annotated[Limit, AnyCase]
    service: Service | None = None


class ExcludedRow(Period):
    unit: Name
    cause: Annotated[Cause, AnyCase]
    service: Service | None = None


class UnavailableRow(Period):
    unit: Name
    source: Annotated[UnavailabilitySource, AnyCase] = "notice"


class BaselineRow(Period):
    unit: Name
    service: Service | None = None
    baseline_w: Watts
    method: Annotated[Name, AnyCase] | None = None


class MeasuredRow(Model):
    unit: Name
    service: Service
    start: HalfHour
    minutes_read: Annotated[int, Field(ge=0, le=30)]
    watt_minutes: Annotated[int, Field(ge=-30 * limits.POWER_W, le=30 * limits.POWER_W)]


class StatedRow(Model):
    participant: Name
    unit: Name
    service: Name
    delivery: float | None = None
    availability: Pence
    utilisation: Pence

    @property
    def line(self) -> Line:
        return Line(
            unit="stated",
            service=self.service,
            delivery=self.delivery,
            availability=self.availability,
            utilisation=self.utilisation,
        ).but(unit=self.unit)


class PriceRow(Model):
    unit: Name
    service: Service
    fee: Price | None = None
    price: Price | None = None
