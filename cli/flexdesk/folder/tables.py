"""The rows of a folder's tables."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from flexdesk_metering.files.models import Multiplier, Sign
from flexdesk_shared import limits
from flexdesk_shared.fields import Model, Name, Period, Price
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.messages.register import Derating, RecoveryHours, UnitKind
from flexdesk_shared.money import WATTS_PER_MW, round_half_away
from flexdesk_shared.products import ServiceName

MOST_MW = limits.POWER_W // WATTS_PER_MW


def watts(amount: Decimal, per_unit: int = WATTS_PER_MW) -> int:
    return round_half_away(Fraction(amount) * per_unit)


def _not_nothing(megawatts: Decimal) -> Decimal:
    if not watts(megawatts):
        raise ValueError("must be at least a watt")
    return megawatts


AnyCase = BeforeValidator(lambda text: text.lower())
Service = Annotated[ServiceName, AnyCase]
SignedMw = Annotated[Decimal, Field(ge=-MOST_MW, le=MOST_MW), AfterValidator(_not_nothing)]
Mw = Annotated[Decimal, Field(gt=0, le=MOST_MW), AfterValidator(_not_nothing)]
Kw = Annotated[Decimal, Field(ge=-1000 * MOST_MW, le=1000 * MOST_MW)]


class UnitRow(Model):
    unit: Name
    participant: Name
    zone: Name
    kind: Annotated[UnitKind, AnyCase]
    capacity_mw: Mw
    readings: str
    column: Name | None = None
    meter: Name | None = None
    timezone: Name | None = None
    multiplier: Multiplier = Decimal(1)
    sign: Annotated[Sign, AnyCase] | None = None
    baseline_kw: Kw | None = None
    derating: Derating = Decimal(1)
    recovery_hours: RecoveryHours = Decimal(0)


class WindowRow(HalfHours):
    unit: Name
    service: Service
    capacity_mw: Mw


class EventRow(Period):
    unit: Name
    service: Service
    dispatched_mw: SignedMw | None = None


class UnavailableRow(Period):
    unit: Name


class PriceRow(Model):
    unit: Name
    service: Service
    fee: Price | None = None
    price: Price | None = None
