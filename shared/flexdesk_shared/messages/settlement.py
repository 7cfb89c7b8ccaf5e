"""Statements. Written by settlement."""

from typing import Literal

from flexdesk_shared.fields import Id, Model, Pounds
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.base import Filing, State
from flexdesk_shared.products import ServiceName


class UnitDelivery(Model):
    unit: Id
    service: ServiceName
    events: int
    delivery: float
    """The mean over the month's events, from 0 to 1."""


class StatementIssued(State):
    """The latest revision of a participant's statement for a month, and its state."""

    topic = "settlement.monthly"
    writer = "settlement"

    participant: Id
    month: Month
    revision: int
    state: Literal["issued"]
    net: Pounds
    vat: Pounds
    gross: Pounds
    deliveries: list[UnitDelivery]

    @property
    def key(self) -> str:
        return self.participant

    @property
    def filing(self) -> Filing:
        return Filing(f"{self.participant}/{self.month}", self.participant, self.month.span)
