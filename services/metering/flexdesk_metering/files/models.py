from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from flexdesk_shared.fields import Exact, Model, Name
from flexdesk_shared.tables.dates import DateOrder
from flexdesk_shared.tables.numbers import DecimalMark

UnitName = Literal["W", "kW", "MW", "Wh", "kWh", "MWh"]
UNITS: tuple[UnitName, ...] = get_args(UnitName)


def _in_any_case(name: object) -> object:
    return {unit.lower(): unit for unit in UNITS}.get(str(name).lower(), name)


MeterUnit = Annotated[UnitName, BeforeValidator(_in_any_case)]
Sign = Literal["import", "export"]
Step = Annotated[
    Literal[1, 5, 10, 15, 30, 60], BeforeValidator(lambda n: int(n) if str(n).isdecimal() else n)
]
Multiplier = Annotated[Exact, Field(gt=0, le=10**9, decimal_places=12)]


class FileOptions(Model):
    """Each says what the file does not, or overrules what it does."""

    column: Name | None = None
    """The heading of the values."""
    meter: Name | None = None
    """One series from a file of several."""
    sheet: Name | None = None
    unit: MeterUnit | None = None
    timezone: Name | None = None
    """For times with no offset. Left out, it is London."""
    stamp: Literal["start", "end"] | None = None
    """Which end of its period a time stamp marks."""
    step: Step | None = None
    """The length of a reading, in minutes."""
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    multiplier: Multiplier = Decimal(1)
    """Scales the values, as a metering transformer's ratio does."""


class FileSummary(Model):
    """How a file was understood."""

    layout: str
    column: str | None
    unit: MeterUnit
    timezone: str
    stamp: Literal["start", "end"]
    readings: int
    step_minutes: int
    first: datetime
    """The start of the first period with a value."""
    last: datetime
    missing: int
    """Periods between those two that have none."""
    mean_kw: float
    """In the file's own sign."""
