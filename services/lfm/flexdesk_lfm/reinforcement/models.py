from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_shared.fields import Capacity, Day, Exact, Id, Model, Pounds, Price, Text
from flexdesk_shared.messages.reinforcement import Bill, Stage, Way
from flexdesk_shared.money import NOTHING, total

Sum = Annotated[Pounds, Field(gt=0, le=10**12, decimal_places=2)]


class Estimate(Model):
    cost: Sum
    rate: Annotated[Exact, Field(ge=0, lt=1, decimal_places=6)] = Decimal("0.04")
    years: Annotated[int, Field(ge=1, le=100)]
    sharing: Literal["prices", "capacity", "curtailment"]
    worth_per_mwh: Price
    """What curtailment costs a resource that has named no price or cost."""
    headroom_w: Capacity | None = None
    """What the work adds to the constraint's limit. Without it, none is kept from an opt-out."""
    consultation_days: Annotated[int, Field(ge=1, le=366)] = 28
    """How long the resources have to answer a proposal."""
    months_to_build: Annotated[int, Field(ge=0, le=240)] = 12
    """From the end of the consultation. It gives a proposal its first expected date."""


class YearOfCurtailment(Model):
    """One resource's sums. Energy is in watt-minutes."""

    unit: Id
    bau: int = 0
    payments: Decimal = NOTHING
    charges: Decimal = NOTHING
    unpaid_worth: Decimal = NOTHING
    """Its unpaid curtailment × its price."""
    unpriced: int = 0
    mean_price: Decimal | None = None


class Case(Model):
    curtailment_cost: Pounds
    """Of the last year."""
    annuity: Pounds
    worth_building: bool


class Contribution(Model):
    amount: Sum


class Received(Contribution):
    at: datetime


class CostShare(Model):
    unit: Id
    participant: Id
    weight: Exact
    amount: Pounds = NOTHING
    yearly_rate: Pounds
    """What curtailment cost it in the year before the proposal."""
    way: Way | None = None
    instalments: list[Pounds] = []
    """One a year."""
    received: list[Received] = []
    """What it has paid apart from its statements."""
    refund: Pounds = NOTHING
    """What is to be paid back, of that."""
    firm: bool = False
    comment: Text | None = None
    """Its answer to the consultation."""
    stayed_silent: bool = False
    """Whether it is opted out only because it made no choice in time."""
    bills: list[Bill] = []

    @property
    def paid_directly(self) -> Decimal:
        return total(each.amount for each in self.received)

    @property
    def billed(self) -> Decimal:
        return total(each.amount for each in self.bills)

    @property
    def paid(self) -> Decimal:
        """A bill that is being given back no longer counts, though it was paid."""
        settled = total(each.amount for each in self.bills if each.settled)
        return self.paid_directly + max(min(settled, self.billed), NOTHING)


class Choice(Model):
    way: Way
    comment: Text | None = None
    """Anything that the operator should weigh."""


class Outlook(Model):
    """What is left out stays as it is."""

    expected_on: Day | None = None
    headroom_w: Capacity | None = None


class Progress(Model):
    state: Literal["committed", "built", "dropped"]


class Reinforcement(Model):
    id: UUID
    constraint: Id
    proposed_at: datetime
    estimate: Estimate
    case: Case
    state: Stage = "proposed"
    shares: list[CostShare]
    """A participant sees its own."""
    expected_on: Day | None = None
    """Null in one that release 0.1.0 proposed, until it is set."""
    consultation_ends: datetime | None = None
    """A resource that has made no choice by then is taken to opt out."""
    committed_on: Day | None = None
    """Null in one that release 0.1.0 committed, whose contributions are not billed."""
    built_on: Day | None = None
