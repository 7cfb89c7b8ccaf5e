from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import Field, model_validator

from flexdesk_shared.fields import Exact, Id, Model, Pounds, Price, Share, Text

Amount = Annotated[Exact, Field(ge=0, le=10**12, decimal_places=20)]
Megawatts = Annotated[Exact, Field(ge=Decimal("0.000001"), le=100_000, decimal_places=20)]
Days = Annotated[Exact, Field(gt=0, le=366, decimal_places=20)]
Rate = Annotated[Exact, Field(ge=0, lt=1, decimal_places=20)]


class Terms(Model):
    mw: Megawatts
    share: Share = Decimal("0.95")
    """How much of the value goes on availability."""
    availability_floor: Price = Decimal(0)
    """In £/MW/day. A highest price under its floor is not competitive."""
    utilisation_floor: Price = Decimal(0)
    """In £/MWh."""


class Deferral(Terms):
    """Putting off a reinforcement."""

    purpose: Literal["sustain"] = "sustain"
    cost: Amount
    due_years: Annotated[Exact, Field(ge=0, le=100, decimal_places=20)]
    defer_years: Annotated[Exact, Field(gt=0, le=5, decimal_places=20)]
    """A contract runs five years at most."""
    operating_cost: Amount
    """Over the whole contract."""
    days: Days
    """Service days a year."""
    mwh: Amount
    """Expected each year."""
    rate: Rate = Decimal("0.04")
    tests: Annotated[int, Field(ge=0, le=1000)] = 6
    """Each year."""
    test_hours: Annotated[Exact, Field(ge=0, le=24, decimal_places=20)] = Decimal("0.5")

    @model_validator(mode="after")
    def _has_energy(self) -> Self:
        if not self.mwh and not self.tests * self.test_hours:
            raise ValueError("with no mwh and no tests there is no energy to put a price on")
        return self


class Diesel(Terms):
    """What mobile generators would cost in its place."""

    purpose: Literal["secure", "dynamic", "restore"]
    days: Days
    mwh: Annotated[Amount, Field(gt=0)]
    transport: Amount
    hire_per_day: Amount
    running_per_mwh: Amount
    interruptions: Amount = Decimal(0)
    """Customer interruptions of the planned outage."""
    cost_per_interruption: Amount = Decimal(0)
    minutes_lost: Amount = Decimal(0)
    """Customer minutes lost."""
    cost_per_minute_lost: Amount = Decimal(0)

    @model_validator(mode="after")
    def _only_secure_has_an_outage(self) -> Self:
        if self.purpose != "secure" and (self.interruptions or self.minutes_lost):
            raise ValueError("only Secure counts a planned outage's interruptions and minutes lost")
        return self


class Valuation(Model):
    viable: bool
    competitive: bool
    """Whether its highest prices reach their floors."""
    saving: Pounds
    value: Pounds
    availability_price: Pounds | None
    """The highest, in £/MW/day."""
    utilisation_price: Pounds | None
    """The highest, in £/MWh."""


class NewAssessment(Model):
    zone: Id
    case: Annotated[Deferral | Diesel, Field(discriminator="purpose")]


class Verdict(Model):
    passed: bool
    reason: Text


AssessmentState = Literal[
    "not_viable",
    "not_competitive",
    "awaiting_review",
    "awaiting_approval",
    "approved",
    "rejected",
]
Stage = Literal["review", "approval"]


class Decision(Verdict):
    stage: Stage
    made_by: str
    made_at: datetime


class Assessment(NewAssessment):
    """For the operator's eyes alone."""

    id: UUID
    made_by: str
    made_at: datetime
    valuation: Valuation
    state: AssessmentState
    decisions: list[Decision] = []

    @property
    def is_secret(self) -> bool:
        return isinstance(self.case, Diesel)
