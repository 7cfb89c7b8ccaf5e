"""The exchange with the ESO, and what comes of it. Written by conflicts."""

import hashlib
from typing import Literal
from uuid import UUID

from flexdesk_shared.fields import Model, Name, Period, Text
from flexdesk_shared.messages.base import CopyIndex, Message, State
from flexdesk_shared.messages.diary import HalfHours, UnitState
from flexdesk_shared.products import Direction, ServiceName

Side = Literal["dso", "eso"]


class FileRefusal(Model):
    """Why a file from the topic was not taken. None of it was."""

    transaction_ids: list[int] = []
    """Those that could be read from it."""
    faults: list[str]


class ExchangedFile(Message):
    """An INT-009 or amend file, or the refusal of one. The ESO's gateway writes here too."""

    topic = "flex-services-file"
    writer = "conflicts"

    sender: Side
    name: Name
    content: str | None = None
    """The file's text, as CSV or JSON. Flexdesk sends JSON."""
    refusal: FileRefusal | None = None
    """In place of content: the file of this name was refused."""

    @property
    def key(self) -> str:
        return self.sender


class GivenUp(HalfHours):
    window: UUID


class Resolution(State):
    """The DSO gave way in a conflict, so these parts of its windows are to be withdrawn."""

    topic = "conflict.resolved"
    writer = "conflicts"

    finding: UUID
    reason: Text
    """For the participant. It names nothing of the ESO's service."""
    given_up: list[GivenUp]
    spares_called: bool = False
    """Whether an event that has already been instructed in those parts is to run all the same."""

    @property
    def key(self) -> str:
        return str(self.finding)

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(str(self.finding))


class KnownConflict(HalfHours):
    """Time in which a unit's service is in a conflict, or in which to call it would cause one."""

    finding: UUID | None
    service: ServiceName | None
    """Both are null where the ESO holds the unit, whatever the DSO has planned."""
    direction: Direction
    with_eso: bool
    """False where the DSO's own services overload the network."""
    still_clashes: bool
    """False once one side has given way."""
    replaceable: bool
    """Whether the control room may accept an alternative in the zone after acceptance closes."""


class KnownConflicts(Period, UnitState):
    """A unit's conflicts in one day. They name nothing of the ESO's services."""

    topic = "conflict.known"
    writer = "conflicts"

    conflicts: list[KnownConflict]

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.unit}/{self.start:%Y-%m-%d}", self.participant, self.span)


class EsoPeriod(HalfHours):
    direction: Direction


class EsoCommitment(Period, State):
    """When the ESO has one asset in one day. It gives no product, power or price."""

    topic = "eso.committed"
    writer = "conflicts"

    names: list[str]
    """Its asset IDs and MPANs, in lower case and in order."""
    periods: list[EsoPeriod]

    @property
    def key(self) -> str:
        return hashlib.sha256("\n".join(self.names).encode()).hexdigest()[:32]

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.key}/{self.start:%Y-%m-%d}", span=self.span)
