from typing import Literal, Self

from pydantic import model_validator

from flexdesk_shared.fields import Capacity, Day, Id, Model, Text
from flexdesk_shared.messages.register import WeeklySlot
from flexdesk_shared.messages.settlement import UnitPerformance


class Assessment(UnitPerformance):
    unit: Id
    participant: Id
    expected_windows: list[WeeklySlot] | None
    """As the contract had them when the month was first assessed."""


class Notice(Model):
    note: Text
    """What the participant must do."""
    respond_by: Day


class Reply(Model):
    note: Text
    """The plan, or whatever else the participant puts forward."""
    capacity_w: Capacity | None = None
    """A lower capacity that it proposes."""


class Outcome(Model):
    outcome: Literal["plan", "lower_capacity", "termination", "closed"]
    note: Text
    capacity_w: Capacity | None = None

    @model_validator(mode="after")
    def _a_lower_capacity_has_its_figure(self) -> Self:
        if (self.outcome == "lower_capacity") != (self.capacity_w is not None):
            raise ValueError("give capacity_w with the outcome lower_capacity, and with no other")
        return self
