"""A resource's part in reinforcing its constraint. Written by lfm."""

from typing import Literal
from uuid import UUID

from flexdesk_shared.fields import Day, Id, Instant, Model, Pounds
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.base import CopyIndex, State

Way = Literal["opt_out", "at_once", "fund", "instalments"]
Stage = Literal["proposed", "committed", "built", "dropped"]


class Bill(Model):
    """What one month's statement charges towards a share. Negative if it is given back."""

    month: Month
    amount: Pounds
    settled: bool = False
    """Whether that statement has been paid."""


class ReinforcementShare(State):
    """One resource's share of a reinforcement's cost, and what it is billed."""

    topic = "reinforcement.shared"
    writer = "lfm"

    reinforcement: UUID
    constraint: Id
    unit: Id
    participant: Id
    state: Stage
    cost: Pounds
    """Of the whole work."""
    expected_on: Day | None
    consultation_ends: Instant | None
    """A resource that has made no choice by then is taken to opt out."""
    amount: Pounds
    way: Way | None
    firm: bool
    bills: list[Bill]

    @property
    def key(self) -> str:
        return self.unit

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.reinforcement}/{self.unit}", self.participant)
