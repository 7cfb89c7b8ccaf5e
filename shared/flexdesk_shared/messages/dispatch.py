"""Events. Written by dispatch."""

from typing import Literal
from uuid import UUID

from flexdesk_shared.fields import Capacity, Instant, Model, Period, Price, Text
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.base import CopyIndex
from flexdesk_shared.messages.diary import UnitState
from flexdesk_shared.products import Direction, ServiceName

EventState = Literal["planned", "instructed", "running", "ended", "cancelled"]
Limit = Literal["declared_weekly", "weekly", "monthly", "annual"]


class Leg(Period):
    """The part of an event that lies in one window."""

    window: UUID | None
    capacity_w: Capacity
    price_per_mwh: Price


class SpentLimit(Model):
    """A limit that was used up when an event ended."""

    limit: Limit
    until: Instant
    service: ServiceName | None = None
    """The only service that it stops; null for all."""


class Event(Period, UnitState):
    """A call on a unit. Each change of state or of its end is a new version."""

    topic = "dispatch.issued"
    writer = "dispatch"

    id: UUID
    service: ServiceName
    state: EventState
    direction: Direction = "demand_down"
    legs: list[Leg]
    """They cover the event from start to end, in order."""
    ends_because: Text = "the end of the window"
    recovered_at: Instant
    """The end of the recovery period that follows it."""
    spent_limits: list[SpentLimit] = []
    called_off: bool = False
    """Whether the control room cancelled it."""
    lost_to_recovery: list[Period] = []
    """The time that it was planned for, and in which the unit was still recovering."""

    @property
    def recovery(self) -> Span:
        return Span(self.end, self.recovered_at)

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.id), self.participant, self.span)

    @property
    def is_called(self) -> bool:
        return self.state in ("instructed", "running", "ended")
