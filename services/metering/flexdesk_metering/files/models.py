from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from flexdesk_metering.readings.series import STEPS
from flexdesk_shared.fields import Exact, Model, Name
from flexdesk_shared.tables.dates import DateOrder
from flexdesk_shared.tables.numbers import DecimalMark

UnitName = Literal["W", "kW", "MW", "Wh", "kWh", "MWh"]
UNITS: tuple[UnitName, ...] = get_args(UnitName)


def _in_any_case(name: object) -> object:
    return {unit.lower(): unit for unit in UNITS}.get(str(name).lower(), name)


def _as_a_step(given: object) -> object:
    steps = {str(step): step for step in (*STEPS, "varies")}
    if str(given).lower() not in steps:
        raise ValueError("must be 1, 5, 10, 15, 30, 60 or varies")
    return steps[str(given).lower()]


MeterUnit = Annotated[UnitName, BeforeValidator(_in_any_case)]
Sign = Literal["import", "export"]
Marks = Literal["start", "end"]
Step = Annotated[
    Literal[1, 5, 10, 15, 30, 60] | Literal["varies"],
    BeforeValidator(_as_a_step),
]
Multiplier = Annotated[Exact, Field(gt=0, le=10**9, decimal_places=12)]


class FileOptions(Model):
    """Each says what the file does not, or overrules what it does."""

    column: Name | None = None
    """The heading of the values. Join several with + or -, as in `Export - Import`."""
    meter: Name | None = None
    """One series from a file of several."""
    channel: Name | None = None
    """One of a meter's quantities, such as AI, AE or kWh. Several can be joined, like columns."""
    sheet: Name | None = None
    time_column: Name | None = None
    """The heading of the times, in a file with several clocks."""
    unit: MeterUnit | None = None
    cumulative: bool | None = None
    """Whether the values are a running total of energy."""
    sign: Sign | None = None
    """What a positive number means. Left out, a heading says, or else the unit's kind."""
    timezone: Name | None = None
    """For times with no offset. Left out, it is London, unless the file shows another."""
    stamp: Marks | None = None
    """Which end of its period a time stamp marks."""
    step: Step | None = None
    """The length of a reading, in minutes."""
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    no_value: Name | None = None
    """Words or numbers that mark a gap, between commas. They replace the usual error codes."""
    multiplier: Multiplier = Decimal(1)
    """Scales the values, as a metering transformer's ratio does."""


class Decision(Model):
    """One thing that had to be settled to read a file."""

    option: str
    """The option that would overrule it."""
    subject: str
    answer: str
    evidence: str
    assumed: bool
    """True where nothing in the file or the options settled it."""


class Outline(Model):
    """A file's readings in equal stretches of time, few enough to draw. In the file's own sign."""

    start: datetime
    minutes: int
    """The length of each stretch."""
    least_kw: list[float | None]
    most_kw: list[float | None]


class FileSummary(Model):
    """How a file was understood."""

    layout: str
    column: str | None
    unit: MeterUnit
    timezone: str
    stamp: Marks
    readings: int
    step_minutes: int
    first: datetime
    """The start of the first period with a value."""
    last: datetime
    missing: int
    """Periods between those two that have none."""
    mean_kw: float
    """In the file's own sign."""
    decisions: list[Decision] = []
    warnings: list[str] = []
    """What was left out or overruled, and what does not fit the unit."""
