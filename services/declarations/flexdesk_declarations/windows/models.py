from typing import Annotated

from pydantic import Field

from flexdesk_declarations.register.models import Fleet
from flexdesk_shared import limits
from flexdesk_shared.fields import Capacity, HalfHour, Id, Model, Text
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.products import Direction, ServiceName


class Choice(HalfHours):
    """Some of the time that a unit declared."""

    unit: Id
    service: ServiceName


class WantedWindow(Choice):
    capacity_w: Capacity | None = None
    """Left out, it is all that was declared."""
    direction: Direction | None = None
    """Left out, it is the first in the unit's contract."""


class Acceptance(Model):
    windows: Annotated[list[WantedWindow], Field(min_length=1, max_length=limits.BATCH_ITEMS)]


class BulkAcceptance(HalfHours, Fleet):
    """All that some units declared for a service in a span, and that can still be accepted."""

    service: ServiceName


class WithdrawalRequest(Model):
    reason: Text
    start: HalfHour | None = None
    """Left out, it is all that is left of the window."""
    end: HalfHour | None = None


class ReinstatementRequest(Model):
    start: HalfHour | None = None
    """Left out, it is all that was withdrawn and has yet to start."""
    end: HalfHour | None = None


class Refinement(Model):
    reason: Text
    capacity_w: Annotated[int, Field(ge=0, le=limits.POWER_W)] = 0
    """The power that is kept. At 0, the time is dropped."""
    start: HalfHour | None = None
    """Left out, it is the whole window."""
    end: HalfHour | None = None
