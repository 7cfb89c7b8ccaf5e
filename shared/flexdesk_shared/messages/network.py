"""What the network model says. Written by conflicts."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from flexdesk_shared.fields import Exact, Id, Instant, Model, Text
from flexdesk_shared.messages.base import CopyIndex, State

FELT = Decimal("0.05")
"""A resource with a smaller sensitivity has no say in which way is relief."""


class Sensitivity(Model):
    resource: Id
    sensitivity: Exact | None = None
    """MW of relief on the branch for each MW that the resource is curtailed, to four places.

    It is at most 1, and negative where curtailing the resource would add to the flow.
    """
    cause: Text | None = None
    """Why there is none."""
    modelled_w: int = 0
    """Its share of the generation that the model has at its bus."""


class Bearings(Model):
    """How some resources bear on a branch, under one set of loads and outages."""

    resources: list[Sensitivity]
    flow_w: int | None = None
    """On the branch, in the direction that a positive sensitivity relieves."""
    rating_w: int | None = None
    """The flow that would load it fully."""

    def with_outputs(
        self, outputs_w: Mapping[str, int], capacities_w: Mapping[str, int]
    ) -> "Bearings":
        """With metered outputs in place of what the model has for those resources."""
        moved_w = sum(
            each.sensitivity
            * (outputs_w[each.resource] - min(each.modelled_w, capacities_w[each.resource]))
            for each in self.resources
            if each.sensitivity and each.resource in outputs_w
        )
        return self if self.flow_w is None else self.but(flow_w=self.flow_w + round(moved_w))

    def relieving(self) -> "Bearings":
        """Turned so that relief is against the flow on the branch.

        If the branch is within its rating and the resources all push it one way, that is the way
        in which they could overload it, whichever way the model's loads make it flow.
        """
        if self.flow_w is None:
            return self
        shares = [each.sensitivity for each in self.resources if each.sensitivity]
        pushes = {share > 0 for share in [s for s in shares if abs(s) >= FELT] or shares}
        is_overloaded = self.rating_w is not None and abs(self.flow_w) > self.rating_w
        if pushes.pop() if len(pushes) == 1 and not is_overloaded else self.flow_w >= 0:
            return self
        turned = [e.but(sensitivity=e.sensitivity and -e.sensitivity) for e in self.resources]
        return self.but(resources=turned, flow_w=-self.flow_w)


class Outlook(Bearings):
    start: Instant


class Sensitivities(Bearings, State):
    """How each resource of a constraint moves the flow on the branch that it protects."""

    topic = "sensitivity.computed"
    writer = "conflicts"

    constraint: Id
    later: list[Outlook] = []
    """From each coming change of loads or outages while relief is asked for, earliest first."""

    def at(self, moment: datetime) -> Bearings:
        return next((each for each in reversed(self.later) if each.start <= moment), self)

    @property
    def key(self) -> str:
        return self.constraint

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.constraint)
