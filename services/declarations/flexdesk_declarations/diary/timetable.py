"""The week's three deadlines."""

from datetime import date, datetime, time
from typing import Self

from pydantic import Field, model_validator

from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import DAY, WEEK, london, show, week_of
from flexdesk_shared.settings import Environment


class Timetable(Environment):
    diary_opens_days: int = Field(default=11, ge=1, le=27)
    """How many days before a week's Monday its diary opens."""
    diary_opens_time: time = time(12)
    """At what time, in London."""
    diary_locks_days: int = Field(default=4, ge=1)
    """How many days before the Monday it locks."""
    diary_locks_time: time = time(0)
    """At what time."""
    acceptance_closes_days: int = Field(default=4, ge=1)
    """How many days before the Monday the control room must have decided."""
    acceptance_closes_time: time = time(12)
    """At what time."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        week = date(2026, 1, 5)
        if not self.opens_at(week) < self.locks_at(week) < self.decided_at(week):
            raise ValueError("the diary must open, then lock, and then acceptance must close")
        return self

    def opens_at(self, week: date) -> datetime:
        return london(week - self.diary_opens_days * DAY, self.diary_opens_time)

    def locks_at(self, week: date) -> datetime:
        return london(week - self.diary_locks_days * DAY, self.diary_locks_time)

    def decided_at(self, week: date) -> datetime:
        return london(week - self.acceptance_closes_days * DAY, self.acceptance_closes_time)

    def last_locked(self, now: datetime) -> date:
        week = week_of(now)
        while self.locks_at(week + WEEK) <= now:
            week += WEEK
        return week

    def last_decided(self, now: datetime) -> date:
        week = self.last_locked(now)
        while self.decided_at(week) > now:
            week -= WEEK
        return week

    def check_locked(self, week: date, now: datetime) -> None:
        if now < self.locks_at(week):
            raise NotAllowed(
                f"the diary for the week of {week} is open until {show(self.locks_at(week))}"
            )

    def check_open(self, week: date, now: datetime) -> None:
        if now < self.opens_at(week):
            cause = f"the diary for the week of {week} opens at {show(self.opens_at(week))}"
            raise NotAllowed(cause, where="week")
        if now >= self.locks_at(week):
            raise NotAllowed(
                f"too late: the diary for the week of {week} locked at "
                f"{show(self.locks_at(week))}; give notice of unavailability, or of new "
                "availability, instead",
                where="week",
            )
