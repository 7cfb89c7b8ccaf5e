"""The field types that requests, answers and messages share."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from flexdesk_shared import limits
from flexdesk_shared.gbtime import EARLIEST, FOREVER, Span

TIMES_REMEMBERED = 10_000
OUT_OF_TIME = f"the year must be between {EARLIEST.year} and {FOREVER.year - 1}"


class Model(BaseModel):
    """A stored or published value. Unknown fields pass, so that a newer writer can add some."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    def but(self, **changes: object) -> Self:
        """A copy with some fields changed. mypy checks their names and types."""
        if unknown := changes.keys() - self.__pydantic_fields__.keys():
            raise TypeError(f"{type(self).__name__} has no field {', '.join(sorted(unknown))}")
        return self.model_copy(update=changes)


def _written_out(value: object) -> object:
    # pydantic would read a bare number as seconds since 1970, or as milliseconds, by its size.
    if value[4:5] == "-" if isinstance(value, str) else isinstance(value, date):
        return value
    raise ValueError("write it in ISO 8601, such as 2026-01-12 or 2026-01-12T17:00:00Z")


def _in_utc(moment: datetime) -> datetime:
    if moment.tzinfo is None:
        raise ValueError("a time needs its offset, such as 2026-01-12T17:00:00Z")
    if not (EARLIEST.year < moment.year < FOREVER.year - 1 or EARLIEST <= moment <= FOREVER):
        raise ValueError(OUT_OF_TIME)
    return moment.astimezone(UTC)


def _in_range(day: date) -> date:
    if not EARLIEST.date() <= day <= FOREVER.date():
        raise ValueError(OUT_OF_TIME)
    return day


def _on_minute(moment: datetime) -> datetime:
    moment = _in_utc(moment)
    if moment.second or moment.microsecond:
        raise ValueError("must be a whole minute")
    return moment


def _on_half_hour(moment: datetime) -> datetime:
    moment = _in_utc(moment)
    if moment.minute % 30 or moment.second or moment.microsecond:
        raise ValueError("must be on the hour or the half hour")
    return moment


def _time_that(check: Callable[[datetime], datetime]) -> WrapValidator:
    """The same few times fill thousands of messages, so each text is read and checked once."""
    known: dict[str, datetime] = {}

    def validate(value: object, parse: ValidatorFunctionWrapHandler) -> datetime:
        if type(value) is datetime:
            return check(value)
        if not isinstance(value, str) or len(value) > 32:
            return check(parse(_written_out(value)))
        if (moment := known.get(value)) is None:
            if len(known) >= TIMES_REMEMBERED:
                known.clear()
            moment = known[value] = check(parse(_written_out(value)))
        return moment

    return WrapValidator(validate)


def _monday(day: date) -> date:
    if day.weekday():
        raise ValueError(f"a week is named by its Monday, and {day} is a {day:%A}")
    return day


def _printable(text: str) -> str:
    if not text.isprintable() and re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text):
        raise ValueError("must not hold control characters")
    return text


def _one_line(text: str) -> str:
    if re.search(r"[\r\n\t]", text):
        raise ValueError("must be one line")
    return text


def _on_the_half_hour(clock: time) -> time:
    if clock.tzinfo or clock.minute % 30 or clock.second or clock.microsecond:
        raise ValueError("give a London clock time on the hour or the half hour")
    return clock


def _as_key(text: object) -> object:
    """`EV charger` is `ev_charger`."""
    return "_".join(text.lower().replace("-", " ").split()) if isinstance(text, str) else text


ID_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
SORT_CODE_PATTERN = r"^[0-9]{2}-?[0-9]{2}-?[0-9]{2}$"
ACCOUNT_PATTERN = r"^[0-9]{8}$"
EMAIL_PATTERN = r"^[^@\s]+@[^@\s]+$"
Id = Annotated[str, StringConstraints(pattern=ID_PATTERN)]
Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=2000),
    AfterValidator(_printable),
]
Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200),
    AfterValidator(_printable),
    AfterValidator(_one_line),
]
AsKey = BeforeValidator(_as_key)
HalfHourOfDay = Annotated[time, AfterValidator(_on_the_half_hour)]
Postcode = Annotated[Name, AfterValidator(lambda text: "".join(text.upper().split()))]

Instant = Annotated[datetime, _time_that(_in_utc)]
Minute = Annotated[datetime, _time_that(_on_minute)]
HalfHour = Annotated[datetime, _time_that(_on_half_hour)]
Day = Annotated[date, BeforeValidator(_written_out), AfterValidator(_in_range)]
Monday = Annotated[Day, AfterValidator(_monday)]

Watts = Annotated[int, Field(ge=-limits.POWER_W, le=limits.POWER_W)]
Capacity = Annotated[int, Field(gt=0, le=limits.POWER_W)]
Minutes = Annotated[int, Field(ge=0, le=366 * 24 * 60)]

_AS_DECIMAL = WithJsonSchema({"type": "string", "format": "decimal"}, mode="serialization")
Exact = Annotated[
    Decimal, PlainSerializer(lambda value: f"{value:f}", str, when_used="json"), _AS_DECIMAL
]
Price = Annotated[Exact, Field(ge=0, le=1_000_000, decimal_places=6)]
Share = Annotated[Exact, Field(ge=0, le=1, decimal_places=6)]
Pounds = Annotated[
    Decimal, PlainSerializer(lambda value: f"{value:.2f}", str, when_used="json"), _AS_DECIMAL
]


class Reason(Model):
    reason: Text


class Period(Model):
    """From `start` up to, and not including, `end`."""

    start: Minute
    end: Minute

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must be after start")
        return self

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)
