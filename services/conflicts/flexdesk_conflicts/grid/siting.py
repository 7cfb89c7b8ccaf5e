"""Ties a model to the hierarchy: the bus of each location, and the base load at each bus."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time
from typing import TYPE_CHECKING

from flexdesk_conflicts.grid.hierarchy import Hierarchy, Path, name_key
from flexdesk_conflicts.grid.models import BaseLoad, BusOfLocation
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal
from flexdesk_shared.gbtime import LONDON
from flexdesk_shared.money import WATTS_PER_MW
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.records import Row

if TYPE_CHECKING:
    from flexdesk_conflicts.grid.flows import Demands, Grid


class Siting:
    def __init__(
        self,
        grid: "Grid",
        hierarchy: Hierarchy,
        buses: Sequence[BusOfLocation] = (),
        base_load: Sequence[BaseLoad] = (),
    ) -> None:
        self.grid, self.hierarchy = grid, hierarchy
        self._own: dict[Path, int | None] = {
            node.path: grid.bus(hierarchy.name_of(node.path)) for node in hierarchy.nodes
        }
        for row in buses:
            if path := hierarchy.find(row.location):
                self._own[path] = grid.bus(row.bus)
        self._loads: dict[datetime | time | None, dict[str, BaseLoad]] = defaultdict(dict)
        for load in base_load:
            self._loads[load.start or load.clock][name_key(load.location)] = load
        self.notes = self._notes(buses, base_load)

    def own_bus(self, path: Path) -> int | None:
        """From the map, or else the bus of the same name."""
        return self._own.get(path)

    def bus_for(self, path: Path) -> int | None:
        """A location that the model does not reach is put at the nearest one above that it does."""
        buses = (self.own_bus(path[:depth]) for depth in range(len(path), 0, -1))
        return next((bus for bus in buses if bus is not None), None)

    def bus_called(self, name: str) -> int | None:
        """By a location's name, or a bus's."""
        path = self.hierarchy.find(name)
        return self.own_bus(path) if path else self.grid.bus(name)

    def demands_at(self, start: datetime) -> "Demands":
        daily = self._loads.get(start.astimezone(LONDON).time(), {})
        return tuple(
            (bus, load.load_mw * WATTS_PER_MW, load.load_mvar * WATTS_PER_MW)
            for load in (daily | self._loads.get(start, {})).values()
            if (bus := self.bus_called(load.location)) is not None
        )

    def _notes(self, buses: Sequence[BusOfLocation], base_load: Sequence[BaseLoad]) -> list[str]:
        lacking = {
            "locations have no bus of their own": [
                self.hierarchy.name_of(path) for path, bus in self._own.items() if bus is None
            ],
            "rows of the map of buses no longer fit": [
                row.location for row in buses if self._fault_in(row)
            ],
            "locations of the base load no longer have a bus": [
                name
                for name in sorted({load.location for load in base_load})
                if self.bus_called(name) is None
            ],
        }
        return [f"{len(n)} {what}, such as {quoted(n[0])}" for what, n in lacking.items() if n]

    def _fault_in(self, row: BusOfLocation | BaseLoad) -> str | None:
        if isinstance(row, BaseLoad):
            has_bus = self.bus_called(row.location) is not None
            return None if has_bus else f"{quoted(row.location)} has no bus in the model"
        if self.hierarchy.find(row.location) is None:
            return self.hierarchy.why_not(row.location)
        return f"the model has no bus {quoted(row.bus)}" if self.grid.bus(row.bus) is None else None

    def check(self, rows: Sequence[Row[BusOfLocation]] | Sequence[Row[BaseLoad]]) -> None:
        """Refuses a table unless every row fits, and none contradicts another."""
        faults: list[Refusal] = []
        seen: dict[object, tuple[int, BusOfLocation | BaseLoad]] = {}
        for row in rows:
            value: BusOfLocation | BaseLoad = row.value
            when = value.start or value.clock if isinstance(value, BaseLoad) else None
            number, first = seen.setdefault((name_key(value.location), when), (row.number, value))
            cause = self._fault_in(value) or (first != value and f"it contradicts row {number}")
            if cause:
                faults.append(BadInput(cause, where=row.place))
        if faults:
            raise ManyFaults(faults)
