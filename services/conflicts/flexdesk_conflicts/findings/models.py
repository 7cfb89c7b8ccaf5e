from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_conflicts.detection.models import Finding, Kind
from flexdesk_conflicts.detection.policy import Action
from flexdesk_conflicts.schedule.models import Alternative
from flexdesk_shared import limits
from flexdesk_shared.fields import Capacity, Id, Model, Text
from flexdesk_shared.messages.conflicts import GivenUp, Side
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.products import Direction, ServiceName

FindingState = Literal["reported", "waiting", "resolved", "cleared"]
"""`waiting` is for the control room's decision. `cleared` went away before anyone acted."""


class Note(Model):
    by: str
    at: datetime
    text: Text


class FindingRecord(Finding):
    id: UUID
    fingerprint: str
    """The same for findings of one kind between the same services, whatever their time."""
    state: FindingState = "reported"
    alert: bool = False
    """The control room has yet to see it."""
    alert_because: str | None = None
    """Why it needs the control room. It stays when the alert is acknowledged."""
    found_at: datetime
    decided_at: datetime | None = None
    decided_by: str | None = None
    """Null where the policy decided."""
    amend_transaction_id: int | None = None
    """The amend file in which the ESO was told, or the first of them."""
    outstanding: list[HalfHours] = []
    """Once the ESO has been told: the time in which the schedules still clash."""
    give_way_by: datetime | None = None
    """When the side that was told to give way should have done so."""
    overdue: bool = False
    """That time has passed, and the schedules still clash."""
    alternatives: list[Alternative] = []
    """Unless the DSO has kept its service: what it could use instead, in merit order."""
    offered_back: list[GivenUp] = []
    """What the DSO gave up to a service that has since gone away. It may be reinstated."""
    notes: list[Note] = []

    @property
    def is_told(self) -> bool:
        return self.amend_transaction_id is not None

    @property
    def dso_gave_way(self) -> bool:
        return self.state == "resolved" and self.keeps == "eso"


class Decision(Model):
    keeps: Side
    note: Text | None = None


class NewNote(Model):
    text: Text


class ProposedWindow(HalfHours):
    unit: Id
    service: ServiceName
    capacity_w: Capacity | None = None
    """Left out, it is all that was declared."""
    direction: Direction | None = None
    """Left out, it is the first in the unit's contract."""


class Proposal(Model):
    """The same body as declarations takes to accept windows."""

    windows: Annotated[list[ProposedWindow], Field(min_length=1, max_length=limits.BATCH_ITEMS)]


class Clash(Finding):
    windows: list[int]
    """The proposed windows that it is about, counted from 0."""


class Tally(Model):
    kind: Kind
    type: int | None
    action: Action
    state: FindingState
    keeps: Side | None
    findings: int
    hours: float
    """Within the period."""


class Report(Model):
    start: datetime
    end: datetime
    conflicts: int
    synergies: int
    cautions: int
    tallies: list[Tally]
