from datetime import datetime, time
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from flexdesk_shared import limits
from flexdesk_shared.fields import HalfHour, Id, Model, Reason, Watts
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.metering import BaselineMethod
from flexdesk_shared.settings import Environment

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _day_named(text: str) -> str:
    word = text.lower()
    for number, day in enumerate(DAYS, 1):
        if word == str(number) or (len(word) > 1 and day.startswith(word)):
            return day
    raise ValueError("give the day's name, or its number from 1 for Monday")


DayOfWeek = Annotated[str, AfterValidator(_day_named)]
Kilowatts = Annotated[Decimal, Field(ge=-limits.POWER_W // 1000, le=limits.POWER_W // 1000)]


class NominationSettings(Environment):
    nomination_closes_minutes: int = Field(default=24 * 60, ge=0)
    """How long before a half hour its nomination closes. Keep it over every response time."""


class Agreement(Reason):
    power_w: Watts
    """Export is positive and import negative. It is not de-rated."""


class MethodChoice(Model):
    method: Literal["sampled", "zero", "asset_capacity", "fixed", "nominated", "recent_history"]
    power_w: Watts | None = None
    """For `fixed`; or for `asset_capacity`, where that is not the contracted power."""

    @model_validator(mode="after")
    def _has_a_figure_where_one_is_used(self) -> Self:
        if self.method != "asset_capacity" and (self.power_w is None) == (self.method == "fixed"):
            raise ValueError("`fixed` needs power_w, and only `asset_capacity` may have it besides")
        return self


class Choice(Model):
    """A unit's method, from a month until its next choice."""

    unit: Id
    month: Month
    method: BaselineMethod
    power_w: int | None = None
    profile_w: list[int | None] | None = None
    """For each half hour of the week by London's clocks, from Monday 00:00."""


class ProfileRow(Model):
    day_of_week: DayOfWeek
    local_time: time
    power_kw: Kilowatts


class Nomination(Model):
    start: HalfHour
    power_w: Annotated[list[Watts], Field(min_length=1, max_length=limits.QUERY_DAYS * 48)]
    """One for each half hour from `start`. Export is positive and import negative."""


class Accuracy(Model):
    method: BaselineMethod
    half_hours: int
    """Those in which it and the meter both have a value."""
    bias_w: float | None
    """The mean of baseline less reading."""
    mean_absolute_error_w: float | None


class Comparison(Model):
    unit: Id
    start: datetime
    end: datetime
    days_without_events: int
    methods: list[Accuracy]
    """The most accurate first."""
