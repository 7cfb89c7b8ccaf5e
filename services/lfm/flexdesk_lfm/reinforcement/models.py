from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from flexdesk_shared.fields import Exact, Id, Model, Pounds, Price
from flexdesk_shared.money import NOTHING, total

Sum = Annotated[Pounds, Field(gt=0, le=10**12, decimal_places=2)]
Way = Literal["opt_out", "at_once", "fund", "instalments"]
Stage = Literal["proposed", "committed", "built", "dropped"]


class Estimate(Model):
    cost: Sum
    rate: Annotated[Exact, Field(ge=0, lt=1, decimal_places=6)] = Decimal("0.04")
    years: Annotated[int, Field(ge=1, le=100)]
    sharing: Literal["prices", "capacity", "curtailment"]
    worth_per_mwh: Price
    """What curtailment costs a resource that has named no price or cost."""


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
    refund: Pounds = NOTHING
    firm: bool = False

    @property
    def paid(self) -> Decimal:
        return total(each.amount for each in self.received)


class Choice(Model):
    way: Way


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
