"""A network model and the tables that go with it, as they are kept."""

from datetime import datetime, time
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import Field, model_validator

from flexdesk_conflicts.grid.compiled import Compiled
from flexdesk_conflicts.grid.hierarchy import Node
from flexdesk_shared.fields import HalfHour, Model, Name, Period, Text

Part = Literal["hierarchy", "model", "buses", "base-load", "double-faults"]
EngineName = Literal["lightsim2grid", "pandapower", "power-grid-model"]
Load = Annotated[float, Field(ge=-100_000, le=100_000)]


class NetworkModel(Model):
    dataset: str
    """power-grid-model's input, as its JSON."""
    frequency_hz: float = 50
    names: dict[int, list[str]]
    """What each bus and branch answers to, by its ID. The first is shown."""
    notes: list[str] = []
    """Where the model that is studied departs from the file."""
    compiled: Compiled | None = None
    """A pandapower network's. It is studied in place of `dataset`."""


class DoubleFault(Model):
    """Two circuits, transformers or busbars that are studied as lost together."""

    first: Text
    second: Text


class BusOfLocation(Model):
    location: Text
    bus: Text
    """Its name in the model, or its number."""


class BaseLoad(Model):
    """A bus's demand in a half hour, in place of the model's own. Give `start` or `time`."""

    location: Text
    start: HalfHour | None = None
    clock: time | None = Field(None, alias="time")
    """The start of that half hour on every day, by London's clocks."""
    load_mw: Load
    load_mvar: Load = 0

    @model_validator(mode="after")
    def _names_one_half_hour(self) -> Self:
        if (self.start is None) == (self.clock is None):
            raise ValueError("give either start, for one half hour, or time, for every day")
        if self.clock and (self.clock.minute % 30 or self.clock.second):
            raise ValueError("time must be on the hour or the half hour")
        return self


class NewOutage(Period):
    element: Name
    """A circuit, transformer or busbar, by its name in the model."""
    reason: Text | None = None


class Outage(NewOutage):
    id: UUID
    added_by: str


class NetworkParts(Model):
    hierarchy: list[Node] = []
    model: NetworkModel | None = None
    buses: list[BusOfLocation] = []
    base_load: list[BaseLoad] = []
    double_faults: list[DoubleFault] = []
    outages: list[Outage] = []


class Imported(Model):
    part: Part
    name: str
    imported_at: datetime


class NetworkSummary(Model):
    files: list[Imported]
    nodes: int
    gsps: int
    buses: int
    branches: int
    faults: int
    """How many single faults each study runs."""
    double_faults: int = 0
    engine: EngineName | None = None
    """What solves the model."""
    notes: list[str]
    """What the studies will leave out or approximate."""


class Location(Model):
    name: str
    """What to write in a file or a zone to mean this node alone."""
    parent: str | None
    gsp: str
    limit_mw: float | None
    connected_to: list[str]
    bus: str | None
    """Where the model puts a service that is here."""
