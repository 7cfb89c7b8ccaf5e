"""Members that the results of `Client` had in 0.1.0, beyond their fields, and so must keep."""

from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Protocol, Self, TypedDict

from flexdesk_client import Model
from flexdesk_shared import gbtime
from flexdesk_shared.gbtime import ALL_TIME, Span


class Month(gbtime.Month):
    @classmethod
    def touched_by(cls, span: Span) -> list[Self]:
        """The months that the span overlaps."""
        return cls.overlapping(span)


class Result(Model):
    def but(self, **changes: object) -> Self:
        """A copy with some fields changed."""
        return self.model_copy(update=changes)


class _StartsAndEnds(Protocol):
    @property
    def start(self) -> datetime: ...
    @property
    def end(self) -> datetime: ...


class Timed(Result):
    @property
    def span(self: _StartsAndEnds) -> Span:
        return Span(self.start, self.end)


@dataclass(frozen=True)
class Filing:
    """What identifies a published thing, whose it is, and when it applies."""

    id: str
    participant: str | None = None
    span: Span = ALL_TIME


class Belonging(TypedDict):
    unit: str
    participant: str
    zone: str


class _OfAUnit(Protocol):
    @property
    def unit(self) -> str: ...


class _InAZone(_OfAUnit, Protocol):
    @property
    def participant(self) -> str: ...
    @property
    def zone(self) -> str: ...


class Published(Result):
    """Something that its service also publishes on a topic."""

    topic: ClassVar[str]
    writer: ClassVar[str]
    version: int = 1

    @property
    def key(self: _OfAUnit) -> str:
        """Its key on that topic."""
        return self.unit

    def revised(self, **changes: object) -> Self:
        """A copy with some fields changed, and the next version."""
        return self.but(version=self.version + 1, **changes)


class PublishedInZone(Published):
    @property
    def belonging(self: _InAZone) -> Belonging:
        return Belonging(unit=self.unit, participant=self.participant, zone=self.zone)
