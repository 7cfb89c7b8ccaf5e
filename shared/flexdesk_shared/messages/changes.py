"""Metering asks what a change to a unit's data is worth, and settlement answers."""

from uuid import UUID

from flexdesk_shared.fields import Id, Model, Pounds
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.base import CopyIndex, State
from flexdesk_shared.messages.homes import PortfolioDemand
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow


class Measurements(Model):
    events: list[ClosedEvent] = []
    windows: list[MeasuredWindow] = []
    positions: list[MeasuredPosition] = []
    demand: PortfolioDemand | None = None


class ChangeState(State):
    change: UUID
    unit: Id
    """The unit, or the portfolio of homes."""
    participant: Id

    @property
    def key(self) -> str:
        return self.unit

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.change), self.participant)


class MeasuredChange(ChangeState):
    """The measurements that a change alters, without it and with it. Nothing is paid on them."""

    topic = "change.measured"
    writer = "metering"

    months: list[Month]
    """Those whose statements it bears on."""
    before: Measurements
    after: Measurements | None
    """Null if it alters too much to fit in a message."""


class MonthWorth(Model):
    month: Month
    issued: bool
    """Whether the month has a statement."""
    worth: Pounds | None
    """What the change adds to the month's pay, before VAT. Null if that cannot be worked out."""
    blocks: bool = False
    """Whether a line that can be settled without the change cannot be with it."""


class ValuedChange(ChangeState):
    """What a change is worth. Its version is that of the measured change which it answers."""

    topic = "change.valued"
    writer = "settlement"

    months: list[MonthWorth]
