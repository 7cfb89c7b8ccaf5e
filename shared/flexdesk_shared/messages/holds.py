"""What waits for a person's decision. A topic has one writer, so each service has its own."""

from typing import Literal

from flexdesk_shared.fields import Id, Instant, Model, Pounds
from flexdesk_shared.gbtime import ALL_TIME, Month
from flexdesk_shared.messages.base import CopyIndex, State

HoldState = Literal["waiting", "released", "declined", "lapsed"]
"""`lapsed`: its cause went away, and nobody had to decide."""

Decider = Literal["settlement", "admin", "control_room", "participant"]


class HoldDetails(Model):
    kind: str
    """What waits, such as `adjustment` or `readings`. More kinds may be added."""
    subject: str
    """Tells it from the others of its kind."""
    participant: Id
    unit: Id | None = None
    month: Month | None = None
    code: str
    """Why it waits, for a program."""
    reason: str
    """Why it waits and what to do, for a person. The participant reads it too."""
    waits_for: Decider
    route: str | None = None
    """The path in the API at which it is decided."""
    page: str | None = None
    """The page of the portal, after `/portal/`, on which it is decided."""
    worth: Pounds | None = None
    """The pounds that turn on the decision, if that is known."""
    in_effect: bool = False
    """True for a change that has taken effect, and waits only to be looked at."""
    state: HoldState = "waiting"
    since: Instant | None = None
    decided_at: Instant | None = None
    decided_by: str | None = None
    decision: str | None = None
    """The reason that was given for the decision."""


class ShownHold(HoldDetails):
    """A hold, as a notification or a list gives it."""

    version: int


class Hold(HoldDetails, State):
    """Something that waits for a person, or has ceased to."""

    @property
    def key(self) -> str:
        return self.unit or self.participant

    @property
    def copy_index(self) -> CopyIndex:
        span = self.month.span if self.month else ALL_TIME
        return CopyIndex(f"{self.kind}/{self.subject}", self.participant, span)

    @property
    def shown(self) -> ShownHold:
        return ShownHold(**{name: getattr(self, name) for name in ShownHold.model_fields})


class RegisterHold(Hold):
    """A change to the register that waits for a person, or has ceased to."""

    topic = "register.held"
    writer = "declarations"


class MeteringHold(Hold):
    """Readings or a baseline that wait for a person, or have ceased to."""

    topic = "metering.held"
    writer = "metering"


class BillingHold(Hold):
    """A sum, a statement or an invoice that waits for a person, or has ceased to."""

    topic = "billing.held"
    writer = "settlement"
