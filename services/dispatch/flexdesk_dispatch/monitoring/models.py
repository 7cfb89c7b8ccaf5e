from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field

from flexdesk_dispatch.events.models import EventRecord
from flexdesk_shared.fields import Id, Model
from flexdesk_shared.settings import Environment

AlertKind = Literal["silent", "unacknowledged", "under_delivering", "unavailable", "no_response"]


class AlertSettings(Environment):
    alert_silent_minutes: int = Field(default=5, ge=1)
    """How long a reading may be overdue from a unit that is in an accepted window."""
    alert_unacknowledged_minutes: int = Field(default=2, ge=1)
    """How long an instruction may go unacknowledged."""
    alert_under_delivery_minutes: int = Field(default=3, ge=1)
    """How many readings running must be short of full pay."""


class Trouble(Model):
    kind: AlertKind
    unit: Id
    participant: Id
    zone: Id
    event: UUID | None = None
    detail: str


class Alert(Trouble):
    id: int
    raised_at: datetime
    cleared_at: datetime | None
    seen_by: str | None


class LiveMinute(Model):
    start: datetime
    reading_w: int | None
    baseline_w: int | None
    target_w: int | None
    """The reading that would be full delivery."""
    delivery: float | None
    """1 is on target."""


class LiveDelivery(Model):
    """From live readings. What is paid is in settlement's reports."""

    event: EventRecord
    acknowledged: bool
    minutes: list[LiveMinute]
