from datetime import datetime
from uuid import UUID

from flexdesk_lfm.clearing.models import ConstraintResult, Inputs, Result
from flexdesk_shared.fields import Id, Model, Period
from flexdesk_shared.messages.market import Fallback, Fees, Observation, Plant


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


class ClearingSummary(Period):
    id: UUID
    cleared_at: datetime
    constraints: list[ConstraintResult]
    fallback: Fallback | None
    """Why it fell back to business as usual."""


class Clearing(ClearingSummary):
    period_start: datetime | None = None
    """The start of the market's period. A clearing may start later."""
    notes: list[str]
    fees: Fees
    sites: dict[str, Site]
    inputs: Inputs
    result: Result


class Rerun(Model):
    same: bool
    result: Result
