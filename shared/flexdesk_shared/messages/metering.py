"""What the meters measured. Written by metering. Export is positive and import negative."""

from datetime import datetime
from typing import Literal, Self
from uuid import UUID

from pydantic import model_validator

from flexdesk_shared.fields import Id, Text
from flexdesk_shared.gbtime import HALF_HOUR, Month
from flexdesk_shared.messages.base import CopyIndex, Message, State
from flexdesk_shared.messages.columns import Column
from flexdesk_shared.messages.diary import HalfHours, UnitState
from flexdesk_shared.messages.dispatch import Event

BaselineMethod = Literal[
    "sampled", "agreed", "zero", "asset_capacity", "fixed", "profile", "nominated", "recent_history"
]


class LiveReadings(Message):
    """Fresh one-minute readings, as columns of equal length."""

    topic = "meter.minute"
    writer = "metering"

    unit: list[str]
    minute: list[int]
    """Minutes since 1970-01-01T00:00Z, at the start of each reading."""
    power_w: list[int]
    revision: int
    """Of two readings for one unit and minute, the one with the higher revision holds."""

    @model_validator(mode="after")
    def _columns_are_level(self) -> Self:
        if not len(self.unit) == len(self.minute) == len(self.power_w) > 0:
            raise ValueError("the columns must be of one length, and not empty")
        return self

    @property
    def key(self) -> str:
        return self.unit[0]


class Baseline(State):
    """A unit's baseline for a month, or the cause of its having none."""

    topic = "baseline.published"
    writer = "metering"

    unit: Id
    participant: Id
    month: Month
    method: BaselineMethod
    power_w: int | None
    cause: Text | None = None
    """Why there is no value, wherever there is none."""
    half_hours_w: list[int | None] | None = None
    """In place of `power_w`, for a method that varies: one for each half hour of the month."""

    def at(self, moment: datetime) -> int | None:
        if self.half_hours_w is None:
            return self.power_w
        span = self.month.span
        return self.half_hours_w[(moment - span.start) // HALF_HOUR] if moment in span else None

    @property
    def key(self) -> str:
        return self.unit

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.unit}/{self.month}", self.participant, self.month.span)


class ClosedEvent(State):
    """An ended event with its baseline and readings. A correction makes a new version."""

    topic = "event.closed"
    writer = "metering"

    event: Event
    readings_w: Column[int | None]
    """One for each minute of the event; null where it is missing."""
    baseline_w: Column[int] | None
    """One for each minute of the event."""
    held_because: Text | None = None
    """Why `baseline_w` is null."""

    @model_validator(mode="after")
    def _has_every_minute(self) -> Self:
        event = self.event
        starts, ends = [leg.start for leg in event.legs], [leg.end for leg in event.legs]
        if [event.start, *ends] != [*starts, event.end]:
            raise ValueError("the legs must cover the event from start to end, in order")
        minutes = event.span.minutes
        for column in (self.readings_w, self.baseline_w):
            if column is not None and len(column) != minutes:
                raise ValueError("readings_w and baseline_w need an item for each of the minutes")
        return self

    @property
    def participant(self) -> str:
        return self.event.participant

    @property
    def key(self) -> str:
        return self.event.unit

    @property
    def copy_index(self) -> CopyIndex:
        return self.event.copy_index


class MeasuredWindow(HalfHours, UnitState):
    """The readings of a window whose pay rests on them. Each list has an item a half hour."""

    topic = "window.measured"
    writer = "metering"

    window: UUID
    minutes_read: list[int]
    watt_minutes: list[int]
    """The sum of those minutes' readings."""
    baseline_w: list[int | None]

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.window), self.participant, self.span)
