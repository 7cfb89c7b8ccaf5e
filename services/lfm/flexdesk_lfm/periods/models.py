from datetime import datetime
from typing import Literal
from uuid import UUID

from flexdesk_lfm.clearing.models import ConstraintResult, Inputs, Result
from flexdesk_shared.fields import Id, Model, Period
from flexdesk_shared.messages.market import Fallback, Fees, Observation, Plant

EndedBy = Literal["not_delivered", "more_relief", "let_back"]


class CarriedBaseline(Model):
    """What metering last worked out that a curtailed resource would have been exporting."""

    observed: Observation
    until: datetime
    power_w: int


class Site(Model):
    """A resource as a clearing found it."""

    participant: Id
    plant: Plant
    capacity_w: int
    absorb_w: int
    power_w: int | None
    """What it would export if it ran free. Null if that is not known."""
    observed: Observation | None
    fresh: bool
    withheld_w: int = 0
    """Curtailed before the market clears, because it opted out of a reinforcement."""


class LeftOut(Model):
    """A resource that is told where it stands, though the clearing counts on nothing from it."""

    unit: Id
    constraints: list[Id]
    barred: bool
    constrained: bool
    bau_w: int
    """A constrained one is still curtailed as usual."""


class ClearingSummary(Period):
    id: UUID
    cleared_at: datetime
    constraints: list[ConstraintResult]
    fallback: Fallback | None
    """Why it fell back to business as usual."""
    ended_by: EndedBy | None = None
    """Why the rest of its period was cleared again. Its result is for the whole time that it was
    to run, and its positions are for the time that it did."""


class Clearing(ClearingSummary):
    period_start: datetime | None = None
    """The start of the market's period. A clearing may start later."""
    notes: list[str]
    fees: Fees
    sites: dict[str, Site]
    inputs: Inputs
    result: Result
    left_out: list[LeftOut] = []


class Rerun(Model):
    same: bool
    result: Result
