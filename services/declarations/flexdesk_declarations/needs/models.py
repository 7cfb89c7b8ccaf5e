from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_declarations.windows.models import WantedWindow
from flexdesk_shared.fields import Capacity, Id, Model, Period, Pounds, Share, Text
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.messages.register import WeeklySlot
from flexdesk_shared.products import Direction, ServiceName

Likelihood = Literal["possible", "likely", "firm"]


class NeededPeriod(HalfHours):
    power_w: Capacity


class Need(Model):
    """It must lie in one week. Windows that are accepted already count towards it."""

    service: ServiceName
    direction: Direction = "demand_down"
    periods: Annotated[list[NeededPeriod], Field(min_length=1, max_length=338)]
    expected_use: Share = Decimal("0.1")
    """The share of a window in which the unit is expected to run. A scheduled one always does."""


class ProposedWindow(WantedWindow):
    capacity_w: Capacity
    cost: Pounds
    """Its fee, and its utilisation as far as it is expected to run."""


class Verdict(Model):
    unit: Id
    participant: Id
    reliability: float
    weighed_cost_per_mw_h: float | None
    """Its cost divided by its reliability, which is what the choice goes by."""
    taken: bool
    reason: str


class Coverage(HalfHours):
    needed_w: int
    accepted_w: int
    """In windows that were accepted before."""
    declared_w: int
    """What else could be had, before run lengths and limits."""
    proposed_w: int
    shortfall_w: int


class Proposal(Model):
    id: UUID
    zone: Id
    need: Need
    made_at: datetime
    accepted_at: datetime | None = None
    windows: list[ProposedWindow]
    cost: Pounds
    shortfall_wh: int
    proven_cheapest: bool
    """False if the search ran out of time, and this is the best that it had found."""
    coverage: list[Coverage]
    units: list[Verdict]


class NewSignpost(Period):
    zone: Id
    service: ServiceName
    direction: Direction = "demand_down"
    power_w: Capacity
    slots: Annotated[list[WeeklySlot], Field(max_length=50)] | None = None
    """The times of the week in question. Left out, all."""
    likelihood: Likelihood = "likely"
    note: Text | None = None


class Signpost(NewSignpost):
    """A need that the operator expects. It binds nobody."""

    id: UUID
    posted_at: datetime
