"""What happens to a conflict: the matrix, the policies, and the Electricity Margin Notice."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import model_validator

from flexdesk_conflicts.detection.entries import ServiceSlot
from flexdesk_conflicts.int009.models import DsoType, EsoType, spelt_as, term_key
from flexdesk_shared.fields import Model, Name
from flexdesk_shared.messages.conflicts import Side

Action = Literal["resolve", "report", "dso-first", "control-room"]
PolicyName = Literal[
    "marginal-cost",
    "marginal-cost-cancels",
    "first-come",
    "optionality",
    "willingness-to-pay",
    "dso-first",
]


def _row(*actions: Action) -> dict[DsoType, Action]:
    return dict(zip(get_args(DsoType), actions, strict=True))


_OUT_OF_REACH = _row("control-room", "control-room", "control-room", "control-room")
# The columns: scheduled, pre-fault, post-fault, restoration.
MATRIX: dict[EsoType, dict[DsoType, Action]] = {
    "pre-fault": _row("resolve", "resolve", "report", "dso-first"),
    "post-fault locational": _row("resolve", "resolve", "report", "control-room"),
    "post-fault non-locational": _OUT_OF_REACH,
    "balancing mechanism": _OUT_OF_REACH,
}


@dataclass(frozen=True)
class Policy:
    figure: Callable[[ServiceSlot], Decimal | int | datetime | None]
    eso_keeps_if: Callable[[Any, Any], bool]
    """Of the ESO's figure and the DSO's. It is strict, so a tie goes to the DSO."""
    needs: str


def _price(entry: ServiceSlot) -> Decimal | None:
    return entry.service.marginal_price_of_alternative


POLICIES: dict[PolicyName, Policy] = {
    "marginal-cost": Policy(_price, lambda eso, dso: eso > dso, "marginal price"),
    "marginal-cost-cancels": Policy(_price, lambda eso, dso: eso < dso, "marginal price"),
    "first-come": Policy(lambda entry: entry.since, lambda eso, dso: eso < dso, "time"),
    "optionality": Policy(
        lambda entry: entry.service.alternatives,
        lambda eso, dso: eso < dso,
        "count of alternatives",
    ),
    "willingness-to-pay": Policy(
        lambda entry: entry.service.willingness_to_pay,
        lambda eso, dso: eso > dso,
        "willingness to pay",
    ),
    "dso-first": Policy(lambda entry: 0, lambda eso, dso: False, "nothing"),
}


class Terms(Model):
    """What the operator has agreed with the ESO."""

    policy: PolicyName = "marginal-cost"
    matrix: dict[EsoType, dict[DsoType, Action]] = MATRIX
    """By the ESO's type and then the DSO's. Cells that are left out are as usual."""
    products: dict[Name, Annotated[EsoType, spelt_as(*get_args(EsoType))]] = {}
    """The type of each ESO product, such as STOR."""

    @model_validator(mode="after")
    def _fill_the_matrix(self) -> Self:
        whole = {eso: usual | self.matrix.get(eso, {}) for eso, usual in MATRIX.items()}
        self.matrix.update(whole)
        return self

    @cached_property
    def _types(self) -> dict[str, EsoType]:
        named = self.products | {each: each for each in MATRIX}
        return {term_key(name): kind for name, kind in named.items()}

    def type_of(self, product: str) -> EsoType | None:
        return self._types.get(term_key(product))


@dataclass(frozen=True, slots=True)
class Outcome:
    action: Action
    keeps: Side | None
    because: str


LEAST_SHARE = Decimal("0.05")
"""Of the DSO's power. A smaller service of the ESO's, on another asset, is only reported."""


def outcome_of(dso: ServiceSlot, eso: ServiceSlot, terms: Terms) -> Outcome:
    if dso.is_curtailment:
        return Outcome("report", None, "the curtailment market holds the network within a limit")
    if eso.power_mw < LEAST_SHARE * dso.power_mw and dso.keys.isdisjoint(eso.keys):
        return Outcome("report", None, "the ESO's service is under 5% of the DSO's power")
    eso_type = terms.type_of(eso.product)
    if eso_type is None:
        return Outcome("control-room", None, "the ESO's product has no type")
    by_dso_type: dict[Any, Action] = terms.matrix[eso_type]
    action = by_dso_type[dso.product]
    if action == "control-room":
        return Outcome(action, None, "it is out of reach of advance checks")
    if dso.emn or eso.emn:
        return Outcome(action, "eso", "there is an Electricity Margin Notice")
    if action == "report":
        return Outcome(action, None, "the matrix says only to report it")
    if action == "dso-first":
        return Outcome(action, "dso", "the matrix puts the DSO first")
    policy = POLICIES[terms.policy]
    ours, theirs = policy.figure(dso), policy.figure(eso)
    if ours is None or theirs is None:
        lacking = "DSO" if ours is None else "ESO"
        return Outcome("control-room", None, f"the {lacking} gave no {policy.needs}")
    keeps: Side = "eso" if policy.eso_keeps_if(theirs, ours) else "dso"
    return Outcome(action, keeps, f"the policy is {terms.policy}")
