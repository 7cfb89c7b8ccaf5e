from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from flexdesk_metering.readings.changes.models import ReadingChange
from flexdesk_shared.fields import Model, Reason
from flexdesk_shared.messages.changes import Measurements
from flexdesk_shared.messages.metering import Baseline


class ChangeDecision(Reason):
    version: Annotated[int, Field(ge=1, lt=2**31)]
    """The one that was read. It is refused if more has been sent since."""
    outcome: Literal["released", "declined"]


class ChangedRun(Model):
    """Minutes that follow each other, with the same two values. Null is no reading."""

    start: datetime
    end: datetime
    before_w: int | None
    after_w: int | None


class ChangeInFull(ReadingChange):
    readings: list[ChangedRun]
    """The first 1,000 runs. A portfolio's are of its demand, and are positive for import."""


@dataclass(frozen=True)
class Comparison:
    """What differs, without a change and with it."""

    before: Measurements
    after: Measurements
    baselines: list[tuple[Baseline, Baseline]]
