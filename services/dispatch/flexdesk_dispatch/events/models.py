from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from flexdesk_shared.fields import Capacity, Id, Minute, Minutes, Model, Period, Price, Text
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.products import Direction, ServiceName


class EventRecord(Event):
    """An event, with what only dispatch knows of it."""

    notice_minutes: int = 0
    """How long before its start a planned event is confirmed and its reminder sent."""
    instructed_at: datetime | None = None
    min_run_minutes: int = 0
    recovery_waived: Text | None = None
    """Why it was allowed inside a recovery period."""
    late_agreed: Text | None = None
    """How the participant agreed to be instructed after its variant's deadline."""
    claims: Period | None = None
    """The accepted time that it stands for, in which no other event will be planned."""
    stop_sent: bool = False
    acknowledged_at: datetime | None = None
    participant_reason: Text | None = None
    warnings: list[str] = []
    """Any conflict or market set-point that was known of when it was instructed or extended."""

    @property
    def message(self) -> Event:
        return Event.model_construct(**{name: getattr(self, name) for name in Event.model_fields})


class Call(Model):
    service: ServiceName
    start: Minute | None = None
    """Left out, it is as soon as the unit's response time has run."""
    end: Minute | None = None
    """With neither this nor `minutes`, it runs until it is stopped or meets a limit."""
    minutes: Annotated[Minutes, Field(gt=0)] | None = None
    direction: Direction | None = None
    """Left out, it is the window's."""

    @model_validator(mode="after")
    def _has_one_end(self) -> Self:
        if self.end and self.minutes:
            raise ValueError("give end or minutes, and not both")
        return self


class Instruction(Call):
    unit: Id
    power_w: Capacity | None = None
    """Left out, it is the window's capacity. Only some services allow less."""
    waive_recovery: Text | None = None
    """Records that the participant agreed to be called inside a recovery period."""
    late_agreed: Text | None = None
    """Records that the participant agreed to be instructed after its variant's deadline."""


class ZoneInstruction(Call):
    power_w: Capacity
    """How much more is needed."""
    direction: Direction = "demand_down"


class Candidate(Model):
    unit: Id
    participant: Id
    power_w: int
    price_per_mwh: Price
    reliability: float
    start: datetime
    end: datetime
    ends_because: str
    warnings: list[str] = []
    """Of any known conflict, or a set-point from the curtailment market."""


class Headroom(Model):
    service: ServiceName
    direction: Direction
    available_w: int
    units: int


class ZoneState(Model):
    id: Id
    name: str
    services: list[ServiceName]
    """Those of its services that the control room calls."""
    available: list[Headroom]
    """What could be called now, where that is anything."""


class PassedOver(Model):
    unit: Id
    cause: str


class MeritOrder(Model):
    candidates: list[Candidate]
    """Best first: by price for each MWh that the unit's record says it will deliver."""
    passed_over: list[PassedOver]
    available_w: int


class ZoneDispatch(Model):
    events: list[EventRecord]
    passed_over: list[PassedOver]
    shortfall_w: int


class Extension(Model):
    end: Minute
    late_agreed: Text | None = None
    """As for an instruction."""


class Stop(Model):
    reason: Text | None = None
