from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Self, TypeVar

import numpy as np
from pydantic import Discriminator, Field, Strict, Tag, model_validator

from flexdesk_shared import limits
from flexdesk_shared.arrays import Integers
from flexdesk_shared.fields import Id, Minute, Model, Text, Watts
from flexdesk_shared.gbtime import minute_number

T = TypeVar("T")

Reading = Annotated[Watts, Strict()]
ColumnOrOne = Annotated[
    Annotated[list[T], Field(max_length=limits.BATCH_READINGS), Tag("(column)")]
    | Annotated[T, Tag("(one)")],
    Discriminator(lambda value: "(column)" if isinstance(value, list) else "(one)"),
]


class Meter(Model):
    number: int
    unit: str
    participant: str
    reading_minutes: int
    rated_w: int
    plausible_times: int

    @property
    def plausible_w(self) -> int:
        """A reading within this is plausible, whatever the unit's baseline and the month."""
        return self.rated_w * self.plausible_times


@dataclass(frozen=True)
class Meters:
    """The meter of each reading in a batch, as columns. The number of an unknown one is 0."""

    units: Sequence[str]
    numbers: Integers
    reading_minutes: Integers


class Correcting(Model):
    reason: Text | None = None
    """Needed to replace a reading with a different value."""


class OneReading(Correcting):
    start: Minute
    power_w: Reading
    """The mean over the minute, in whole watts. Export is positive and import negative."""


class Batch(Correcting):
    """Readings as columns of equal length. Where all share a unit or a time, give it once."""

    unit: ColumnOrOne[Id]
    start: ColumnOrOne[Minute]
    power_w: Annotated[list[Reading], Field(min_length=1, max_length=limits.BATCH_READINGS)]
    """The mean over each minute, in whole watts. Export is positive and import negative."""

    @model_validator(mode="after")
    def _columns_are_level(self) -> Self:
        for name, column in (("unit", self.unit), ("start", self.start)):
            if isinstance(column, list) and len(column) != len(self.power_w):
                raise ValueError(f"{name} has {len(column)} items, and power_w {len(self.power_w)}")
        return self

    @property
    def units(self) -> list[str]:
        return self.unit if isinstance(self.unit, list) else [self.unit] * len(self.power_w)

    @property
    def minutes(self) -> Integers:
        if isinstance(self.start, list):
            return np.array([minute_number(start) for start in self.start])
        return np.full(len(self.power_w), minute_number(self.start))

    @property
    def watts(self) -> Integers:
        return np.fromiter(self.power_w, np.int64, len(self.power_w))


class Stored(Model):
    """Counts of minutes."""

    new: int
    unchanged: int
    corrected: int
    flagged: int | None = Field(default=None, exclude_if=lambda count: not count)
    """Of the new and corrected ones, those that the unit could not have produced, if any."""
    warnings: list[str] | None = Field(default=None, exclude_if=lambda said: not said)
    """What was taken and does not count yet, if anything."""


class Understood(Model):
    unit: Id
    start: datetime
    end: datetime
    meaning: str
    """Such as `importing 1.2 MW`."""


class Readings(Model):
    unit: Id
    start: datetime
    power_w: list[int | None]
    """One for each minute from `start`; null where there is none."""


class Receipt(Model):
    """Readings that follow each other, and were sent by one sender in one minute."""

    start: datetime
    end: datetime
    sent_by: str | None
    """Null, like `sent_at`, for readings that release 0.1.0 took."""
    sent_at: datetime | None
    by_settlement_team: bool
    struck_out: bool
    """True where the settlement team has struck the readings out."""


class Correction(Model):
    id: int
    unit: Id
    participant: Id
    made_at: datetime
    made_by: str
    reason: str
    start: list[datetime]
    old_w: list[int]
    new_w: list[int | None]
    """Null where the reading was struck out."""


@dataclass(frozen=True)
class Sender:
    name: str
    reason: str | None
    number: int = 0
    """As it is stored with readings. The settlement team's are negative."""

    @property
    def in_team(self) -> bool:
        return self.number < 0
