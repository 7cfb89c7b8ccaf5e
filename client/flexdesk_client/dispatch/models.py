# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The requests and answers of Flexdesk dispatch."""

from __future__ import annotations

from datetime import datetime
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_client.base import Model


class Alert(Model):
    kind: (
        Literal["silent", "unacknowledged", "under_delivering", "unavailable", "no_response"] | str
    )
    unit: str
    participant: str
    zone: str
    event: UUID | None = None
    detail: str
    id: int
    raised_at: datetime
    cleared_at: datetime | None
    seen_by: str | None


class Attempt(Model):
    at: datetime
    status: int | None = None
    error: str | None = None
    """Why there was no answer."""


class Candidate(Model):
    unit: str
    participant: str
    power_w: int
    price_per_mwh: Decimal
    reliability: float
    start: datetime
    end: datetime
    ends_because: str
    warnings: list[str] = []
    """Of any known conflict, or a set-point from the curtailment market."""


class CaughtUp(Model):
    now: datetime
    last_message: int
    """When a round of all the services changes no service's figure, the platform is at rest."""


class ClockMove(Model):
    now: datetime | None = None
    """Left out, the clock stays where it is."""
    running: bool = False
    """Whether it then ticks on in real time."""


class ClockReading(Model):
    now: datetime
    sandbox: bool


class Concurrency(Model):
    concurrency: int = 1
    """
    How many messages may be in flight to the endpoint at once. Each unit's still come one at a
    time, in order. For a fleet, ask for a tenth of its units.
    """


class DeadLetter(Model):
    id: int
    topic: str
    key: str
    error: str
    failed_at: datetime
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Delivery(Model):
    id: int
    webhook: UUID
    participant: str
    notification: UUID
    type: str
    state: Literal["pending", "delivered", "failed", "stale"] | str
    queued_at: datetime
    next_at: datetime
    attempt_count: int
    attempts: list[Attempt]
    """The latest twenty."""


class Extension(Model):
    end: datetime
    late_agreed: str | None = None
    """As for an instruction."""


class Fault(Model):
    where: str | None
    """The field or row."""
    cause: str


class FieldChange(Model):
    field: str
    """With dots for depth, such as `bank_account.number`."""
    was: Any
    now: Any


class Headroom(Model):
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    direction: Literal["demand_down", "demand_up"] | str
    available_w: int
    units: int


class Health(Model):
    status: Literal["ok"] = "ok"


class Instruction(Model):
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    start: datetime | None = None
    """Left out, it is as soon as the unit's response time has run."""
    end: datetime | None = None
    """With neither this nor `minutes`, it runs until it is stopped or meets a limit."""
    minutes: int | None = None
    direction: Literal["demand_down", "demand_up"] | str | None = None
    """Left out, it is the window's."""
    unit: str
    power_w: int | None = None
    """Left out, it is the window's capacity. Only some services allow less."""
    waive_recovery: str | None = None
    """Records that the participant agreed to be called inside a recovery period."""
    late_agreed: str | None = None
    """Records that the participant agreed to be instructed after its variant's deadline."""


class JobProgress(Model):
    name: str
    waiting: int
    """Items that are due and not yet done. Some jobs look no further than their next thousand."""


class Leg(Model):
    """The part of an event that lies in one window."""

    start: datetime
    end: datetime
    window: UUID | None
    capacity_w: int
    price_per_mwh: Decimal


class LiveMinute(Model):
    start: datetime
    reading_w: int | None
    baseline_w: int | None
    target_w: int | None
    """The reading that would be full delivery."""
    delivery: float | None
    """1 is on target."""


class MessageLoss(Model):
    topic: str
    messages: int
    """About how many."""
    noticed_at: datetime
    """The latest time, by the real clock."""


class NewWebhook(Model):
    concurrency: int = 1
    """
    How many messages may be in flight to the endpoint at once. Each unit's still come one at a
    time, in order. For a fleet, ask for a tenth of its units.
    """
    url: str
    participant: str | None = None
    """A participant may leave out its own, and so may the network management scheme."""
    types: (
        list[
            Literal[
                "window.accepted",
                "window.withdrawn",
                "week.decided",
                "event.reminder",
                "event.start",
                "event.changed",
                "event.stop",
                "event.cancelled",
                "event.reason_requested",
                "unit.unavailable",
                "unit.available",
                "statement.changed",
                "service_failure.changed",
                "portfolio.audit_changed",
                "market.set_point",
                "tender.awarded",
                "hold.changed",
                "prices.changed",
                "contract.changed",
                "reinforcement.changed",
                "trade.decided",
                "window.changed",
            ]
            | str
        ]
        | None
    ) = None
    """Left out, it gets all."""
    units: list[str] | None = None
    """Left out, it gets news of all the participant's units."""


class Notification(Model):
    """The body of a webhook, and an item of the feed."""

    id: UUID
    """The same on every attempt, so that a repeat can be told."""
    number: int
    """Counts from 1 for each participant, with no gaps."""
    type: str
    """More types may be added. Answer one that you don't know with a 2xx."""
    timestamp: datetime
    participant: str
    test: bool
    data: dict[str, Any]
    """The whole state of the window, event or other thing that the type names."""
    stale_at: datetime | None = None
    """After this, don't act on it."""


class PassedOver(Model):
    unit: str
    cause: str


class Period(Model):
    """From `start` up to, and not including, `end`."""

    start: datetime
    end: datetime


class Problem(Model):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = Field(default=[], validate_default=True)
    correlation_id: str


class Progress(Model):
    at_rest: bool
    jobs: list[JobProgress]
    messages_to_handle: int
    messages_to_send: int


class Reason(Model):
    reason: str


class RefusedMessage(Model):
    id: int
    topic: str
    key: str
    reason: str
    whole_topic: bool
    """The bus refused its topic. It is sent again, unasked, once the topic is allowed."""
    refused_at: datetime
    """By the real clock."""
    size_bytes: int
    preview: str
    """The message's first 2,000 bytes, with any that are not ASCII escaped."""


class Republished(Model):
    messages: int


class Republishing(Model):
    since: datetime | None = None
    """By the real clock."""
    topics: list[str] | None = None


class SpentLimit(Model):
    """A limit that was used up when an event ended."""

    limit: Literal["declared_weekly", "weekly", "monthly", "annual"] | str
    until: datetime
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None
    ) = None
    """The only service that it stops; null for all."""


class Stop(Model):
    reason: str | None = None


class TrialDispatch(Model):
    unit: str


class Webhook(Model):
    concurrency: int = 1
    """
    How many messages may be in flight to the endpoint at once. Each unit's still come one at a
    time, in order. For a fleet, ask for a tenth of its units.
    """
    url: str
    participant: str
    types: (
        list[
            Literal[
                "window.accepted",
                "window.withdrawn",
                "week.decided",
                "event.reminder",
                "event.start",
                "event.changed",
                "event.stop",
                "event.cancelled",
                "event.reason_requested",
                "unit.unavailable",
                "unit.available",
                "statement.changed",
                "service_failure.changed",
                "portfolio.audit_changed",
                "market.set_point",
                "tender.awarded",
                "hold.changed",
                "prices.changed",
                "contract.changed",
                "reinforcement.changed",
                "trade.decided",
                "window.changed",
            ]
            | str
        ]
        | None
    ) = None
    """Left out, it gets all."""
    units: list[str] | None = None
    """Left out, it gets news of all the participant's units."""
    id: UUID
    created_at: datetime


class WebhookWithSecret(Model):
    concurrency: int = 1
    """
    How many messages may be in flight to the endpoint at once. Each unit's still come one at a
    time, in order. For a fleet, ask for a tenth of its units.
    """
    url: str
    participant: str
    types: (
        list[
            Literal[
                "window.accepted",
                "window.withdrawn",
                "week.decided",
                "event.reminder",
                "event.start",
                "event.changed",
                "event.stop",
                "event.cancelled",
                "event.reason_requested",
                "unit.unavailable",
                "unit.available",
                "statement.changed",
                "service_failure.changed",
                "portfolio.audit_changed",
                "market.set_point",
                "tender.awarded",
                "hold.changed",
                "prices.changed",
                "contract.changed",
                "reinforcement.changed",
                "trade.decided",
                "window.changed",
            ]
            | str
        ]
        | None
    ) = None
    """Left out, it gets all."""
    units: list[str] | None = None
    """Left out, it gets news of all the participant's units."""
    id: UUID
    created_at: datetime
    secret: str
    """Shown only this once."""


class ZoneInstruction(Model):
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    start: datetime | None = None
    """Left out, it is as soon as the unit's response time has run."""
    end: datetime | None = None
    """With neither this nor `minutes`, it runs until it is stopped or meets a limit."""
    minutes: int | None = None
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    power_w: int
    """How much more is needed."""


class ZoneState(Model):
    id: str
    name: str
    services: list[
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    ]
    """Those of its services that the control room calls."""
    available: list[Headroom]
    """What could be called now, where that is anything."""


class AuditEntry(Model):
    id: int
    at: datetime
    actor: str
    role: str
    participant: str | None
    action: str
    method: str
    path: str
    request: Any
    """The JSON that was sent, less its secrets; for anything else, its size and SHA-256."""
    correlation_id: str
    changes: list[FieldChange] = Field(default=[], validate_default=True)
    """For a write that replaced something: what changed, from what and to what."""


class Event(Model):
    """A call on a unit. Each change of state or of its end is a new version."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    start: datetime
    end: datetime
    id: UUID
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    state: Literal["planned", "instructed", "running", "ended", "cancelled"] | str
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    legs: list[Leg]
    """They cover the event from start to end, in order."""
    ends_because: str = "the end of the window"
    recovered_at: datetime
    """The end of the recovery period that follows it."""
    spent_limits: list[SpentLimit] = Field(default=[], validate_default=True)
    called_off: bool = False
    """Whether the control room cancelled it."""
    lost_to_recovery: list[Period] = Field(default=[], validate_default=True)
    """The time that it was planned for, and in which the unit was still recovering."""


class EventRecord(Model):
    """An event, with what only dispatch knows of it."""

    version: int = 1
    unit: str
    participant: str
    zone: str
    start: datetime
    end: datetime
    id: UUID
    service: (
        Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"] | str
    )
    state: Literal["planned", "instructed", "running", "ended", "cancelled"] | str
    direction: Literal["demand_down", "demand_up"] | str = "demand_down"
    legs: list[Leg]
    """They cover the event from start to end, in order."""
    ends_because: str = "the end of the window"
    recovered_at: datetime
    """The end of the recovery period that follows it."""
    spent_limits: list[SpentLimit] = Field(default=[], validate_default=True)
    called_off: bool = False
    """Whether the control room cancelled it."""
    lost_to_recovery: list[Period] = Field(default=[], validate_default=True)
    """The time that it was planned for, and in which the unit was still recovering."""
    notice_minutes: int = 0
    """How long before its start a planned event is confirmed and its reminder sent."""
    instructed_at: datetime | None = None
    min_run_minutes: int = 0
    recovery_waived: str | None = None
    """Why it was allowed inside a recovery period."""
    late_agreed: str | None = None
    """How the participant agreed to be instructed after its variant's deadline."""
    claims: Period | None = None
    """The accepted time that it stands for, in which no other event will be planned."""
    stop_sent: bool = False
    acknowledged_at: datetime | None = None
    participant_reason: str | None = None
    warnings: list[str] = []
    """Any conflict or market set-point that was known of when it was instructed or extended."""


class Feed(Model):
    items: list[Notification]
    last: int
    """Pass it as `after` next time."""


class LiveDelivery(Model):
    """From live readings. What is paid is in settlement's reports."""

    event: EventRecord
    acknowledged: bool
    minutes: list[LiveMinute]


class MeritOrder(Model):
    candidates: list[Candidate]
    """Best first: by price for each MWh that the unit's record says it will deliver."""
    passed_over: list[PassedOver]
    available_w: int


class ZoneDispatch(Model):
    events: list[EventRecord]
    passed_over: list[PassedOver]
    shortfall_w: int
