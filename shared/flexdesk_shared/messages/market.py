"""The curtailment market. Written by lfm."""

from flexdesk_shared.fields import Id, Model, Name, Period
from flexdesk_shared.messages.base import Filing, State


class Member(Model):
    """A resource behind a constraint."""

    unit: Id
    location: Name | None = None
    """Its node in the network hierarchy."""


class Constraint(State):
    """An export limit in the network, and the resources behind it."""

    topic = "constraint.registered"
    writer = "lfm"

    id: Id
    name: Name
    location: Name
    """Its node in the network hierarchy."""
    branch: Name | None = None
    """The line or transformer of the network model that it protects."""
    resources: list[Member] = []
    managed: list[Period] = []
    """The present and recent times for which the network management scheme has asked for relief."""

    @property
    def key(self) -> str:
        return self.id

    @property
    def filing(self) -> Filing:
        return Filing(self.id)
