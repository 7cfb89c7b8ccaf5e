from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal, NamedTuple
from uuid import UUID

from pydantic import BaseModel, Field, JsonValue, StringConstraints

from flexdesk_shared import limits
from flexdesk_shared.fields import Id, Model, Period
from flexdesk_shared.messages.market import Fallback

NewsType = Literal[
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
URGENT: frozenset[NewsType] = frozenset(
    (
        "event.reminder",
        "event.start",
        "event.changed",
        "event.stop",
        "event.cancelled",
        "market.set_point",
    )
)
MOST_CONCURRENCY = 100
DeliveryState = Literal["pending", "delivered", "failed", "stale"]


@dataclass(frozen=True)
class News:
    """Something to tell a participant."""

    type: NewsType
    participant: str
    data: BaseModel
    unit: str | None = None
    subject: UUID | None = None
    stale_at: datetime | None = None
    """From then on it is never sent."""
    test: bool = False


class Notification(Model):
    """The body of a webhook, and an item of the feed."""

    id: UUID
    """The same on every attempt, so that a repeat can be told."""
    number: int
    """Counts from 1 for each participant, with no gaps."""
    type: str
    """More types may be added. Answer one that you don't know with a 2xx."""
    timestamp: datetime
    participant: Id
    test: bool
    data: dict[str, JsonValue]
    """The whole state of the window, event or other thing that the type names."""
    stale_at: datetime | None = None
    """After this, don't act on it."""


class SetPoint(Period):
    """A position as the network management scheme is told of it, with none of its money."""

    clearing: UUID
    version: int
    unit: Id
    constraints: list[Id]
    limit_w: int | None
    fallback: Fallback | None


class Feed(Model):
    items: list[Notification]
    last: int
    """Pass it as `after` next time."""


class Concurrency(Model):
    concurrency: Annotated[int, Field(ge=1, le=MOST_CONCURRENCY)] = 1
    """How many messages may be in flight to the endpoint at once. Each unit's still come one at a
    time, in order. For a fleet, ask for a tenth of its units."""


class NewWebhook(Concurrency):
    url: Annotated[str, StringConstraints(pattern=r"^[!-~]+$", max_length=2000)]
    participant: Id | None = None
    """A participant may leave out its own, and so may the network management scheme."""
    types: Annotated[list[NewsType], Field(min_length=1)] | None = None
    """Left out, it gets all."""
    units: Annotated[list[Id], Field(min_length=1, max_length=limits.BATCH_ITEMS)] | None = None
    """Left out, it gets news of all the participant's units."""


class Webhook(NewWebhook):
    id: UUID
    participant: Id
    created_at: datetime


class WebhookWithSecret(Webhook):
    secret: str
    """Shown only this once."""


class Attempt(Model):
    at: datetime
    status: int | None = None
    error: str | None = None
    """Why there was no answer."""

    @property
    def succeeded(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


class Delivery(Model):
    id: int
    webhook: UUID
    participant: Id
    notification: UUID
    type: str
    state: DeliveryState
    queued_at: datetime
    next_at: datetime
    attempt_count: int
    attempts: list[Attempt]
    """The latest twenty."""


class Waiting(NamedTuple):
    """A delivery at or near the front of its endpoint's queue, or one that is in flight."""

    webhook: UUID
    concurrency: int
    id: int
    unit: str | None
    urgent: bool
    attempt_count: int
    is_due: bool
    in_flight: bool


class Outgoing(Model):
    """A delivery that a sender has claimed."""

    id: int
    webhook: UUID
    url: str
    secret: str
    notification: Notification
    urgent: bool
    queued_at: datetime
    attempt_count: int
    holds_up_urgent: bool


class TrialDispatch(Model):
    unit: Id
