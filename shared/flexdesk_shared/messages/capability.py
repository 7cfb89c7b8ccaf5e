"""What a unit's assets can give, with nothing that names a home. Written by declarations."""

from datetime import date

from flexdesk_shared.fields import Day, Id, Model
from flexdesk_shared.messages.base import CopyIndex
from flexdesk_shared.messages.diary import UnitState
from flexdesk_shared.products import Direction


class Pool(Model):
    """The energised assets that are in just the same units, as they may be where zones nest."""

    units: list[Id]
    """In order of name. They include the unit that lists the pool."""
    flexible_w: dict[Direction, int]


class Technology(Model):
    name: str
    assets: int
    installed_w: int


class CapabilityPeriod(Model):
    start: Day
    end: Day | None = None
    """The first day on which it no longer holds."""
    pools: list[Pool]
    technologies: list[Technology] = []


class Capability(UnitState):
    """On a day that no period covers, the unit has no assets and gives its contracted power."""

    topic = "unit.capability"
    writer = "declarations"

    periods: list[CapabilityPeriod]

    def on(self, day: date) -> CapabilityPeriod | None:
        covering = (e for e in self.periods if e.start <= day and (e.end is None or day < e.end))
        return next(covering, None)

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(self.unit, self.participant)
