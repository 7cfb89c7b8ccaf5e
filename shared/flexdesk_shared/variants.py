"""The twelve variants of the standard products. A variant adds timing, and changes no payment."""

from dataclasses import dataclass
from datetime import datetime, time
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import DAY, Month, local_date, london

Notice = Literal["day", "week", "month"]
VariantName = Literal[
    "su",
    "pr",
    "ou-2",
    "ou-15",
    "saou-2",
    "saou-15",
    "saou-da",
    "saou-wa",
    "vaou-2",
    "vaou-15",
    "vaou-da",
    "vaou-wa",
]


@dataclass(frozen=True)
class Variant:
    title: str
    service: str
    response_minutes: int | None = None
    """For a variant that is instructed in real time."""
    instructed: Notice | None = None
    """How far ahead it must be instructed."""
    refined: Notice | None = None
    """How far ahead its availability may be lowered, with no pay for what is taken away."""


VARIANTS: dict[VariantName, Variant] = {
    "su": Variant("SU", "su"),
    "pr": Variant("PR", "pr"),
    "ou-2": Variant("OU-2", "ou", 2),
    "ou-15": Variant("OU-15", "ou", 15),
    "saou-2": Variant("SA OU-2", "saou", 2),
    "saou-15": Variant("SA OU-15", "saou", 15),
    "saou-da": Variant("SA OU-DA", "saou", instructed="day"),
    "saou-wa": Variant("SA OU-WA", "saou", instructed="week"),
    "vaou-2": Variant("VA OU-2", "vaou", 2, refined="week"),
    "vaou-15": Variant("VA OU-15", "vaou", 15, refined="week"),
    "vaou-da": Variant("VA OU-DA", "vaou", instructed="day", refined="week"),
    "vaou-wa": Variant("VA OU-WA", "vaou", instructed="week", refined="month"),
}


def _on_the_london_clock(clock: time) -> time:
    if clock.tzinfo or clock.second or clock.microsecond:
        raise ValueError("give a London clock time in hours and minutes, such as 12:00")
    return clock


ClockTime = Annotated[time, AfterValidator(_on_the_london_clock)]


class VariantDeadlines(Model):
    """What a day, a week and a month ahead mean in a market. Times are London's."""

    day_ahead_at: ClockTime = time(12)
    """On the day before delivery."""
    week_ahead_on: Annotated[int, Field(ge=1, le=7)] = 4
    """The day of the week before that of delivery. 1 is Monday."""
    week_ahead_at: ClockTime = time(12)
    month_ahead_on: Annotated[int, Field(ge=1, le=28)] = 15
    """The day of the month before that of delivery."""
    month_ahead_at: ClockTime = time(12)

    def before(self, delivery: datetime, notice: Notice) -> datetime:
        """The first moment that is too late."""
        day = local_date(delivery)
        if notice == "day":
            return london(day - DAY, self.day_ahead_at)
        if notice == "week":
            days_back = day.isoweekday() + 7 - self.week_ahead_on
            return london(day - days_back * DAY, self.week_ahead_at)
        month_before = Month.of_day(day).plus(-1).first_day
        return london(month_before.replace(day=self.month_ahead_on), self.month_ahead_at)


class Timing(Model):
    """The terms that a market adds to the windows that it buys."""

    variant: VariantName
    deadlines: VariantDeadlines = VariantDeadlines()
    min_run_minutes: Annotated[int, Field(ge=0, le=24 * 60)] = 30

    @property
    def service(self) -> str:
        return VARIANTS[self.variant].service

    def instruct_by(self, delivery: datetime) -> datetime | None:
        notice = VARIANTS[self.variant].instructed
        return self.deadlines.before(delivery, notice) if notice else None

    def refine_by(self, delivery: datetime) -> datetime | None:
        notice = VARIANTS[self.variant].refined
        return self.deadlines.before(delivery, notice) if notice else None
