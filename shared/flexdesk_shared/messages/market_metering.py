"""What the meters measured for the curtailment market. Written by metering."""

from uuid import UUID

from flexdesk_shared.fields import Id, Period, Text
from flexdesk_shared.messages.base import CopyIndex, State
from flexdesk_shared.messages.market import Observation


class MeasuredPosition(Period, State):
    """A position's readings and baseline, a minute each. A correction makes a new version."""

    topic = "position.measured"
    writer = "metering"

    clearing: UUID
    unit: Id
    participant: Id
    observed: Observation | None
    """The position's."""
    readings_w: list[int | None]
    baseline_w: list[int] | None
    held_because: Text | None = None
    """Why `baseline_w` is null."""

    @property
    def key(self) -> str:
        return self.unit

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.clearing}/{self.unit}", self.participant, self.span)
