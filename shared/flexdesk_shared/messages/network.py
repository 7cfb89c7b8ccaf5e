"""What the network model says. Written by conflicts."""

from flexdesk_shared.fields import Exact, Id, Model, Text
from flexdesk_shared.messages.base import CopyIndex, State


class Sensitivity(Model):
    resource: Id
    sensitivity: Exact | None = None
    """MW of relief on the branch for each MW that the resource is curtailed, to four places.

    It is at most 1, and negative where the resource pushes the branch against the others.
    """
    cause: Text | None = None
    """Why there is none."""


class Sensitivities(State):
    """How each resource of a constraint moves the flow on the branch that it protects."""

    topic = "sensitivity.computed"
    writer = "conflicts"

    constraint: Id
    resources: list[Sensitivity]

    @property
    def key(self) -> str:
        return self.constraint

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.constraint)
