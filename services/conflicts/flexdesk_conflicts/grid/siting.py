"""Ties a model to the hierarchy: the bus of each location, the base load at each bus, and
what is out of service when."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, time
from functools import reduce
from typing import TYPE_CHECKING, Any

from flexdesk_conflicts.grid.cases import INTACT, Demands, Fault
from flexdesk_conflicts.grid.hierarchy import Hierarchy, Path, name_key
from flexdesk_conflicts.grid.models import BaseLoad, BusOfLocation, DoubleFault, Outage
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal
from flexdesk_shared.gbtime import HALF_HOUR, LONDON, Span, floor_to
from flexdesk_shared.money import WATTS_PER_MW
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.records import Row

if TYPE_CHECKING:
    from flexdesk_conflicts.grid.flows import Grid

TableRow = BusOfLocation | BaseLoad | DoubleFault


class Siting:
    def __init__(
        self,
        grid: "Grid",
        hierarchy: Hierarchy,
        buses: Sequence[BusOfLocation] = (),
        base_load: Sequence[BaseLoad] = (),
        outages: Sequence[Outage] = (),
        double_faults: Sequence[DoubleFault] = (),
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
        self._outages = [(each.span, grid.fault_on(each.element), each.element) for each in outages]
        self.notes = self._notes(buses, base_load, double_faults)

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

    def demands_at(self, start: datetime) -> Demands:
        """Of the half hour that a moment is in."""
        start = floor_to(start, HALF_HOUR)
        daily = self._loads.get(start.astimezone(LONDON).time(), {})
        return tuple(
            (bus, load.load_mw * WATTS_PER_MW, load.load_mvar * WATTS_PER_MW)
            for load in (daily | self._loads.get(start, {})).values()
            if (bus := self.bus_called(load.location)) is not None
        )

    def during(self, span: Span) -> tuple[Demands, Fault]:
        """The base load at its start, and all that is out for any of it."""
        out = (fault for outage, fault, _ in self._outages if fault and outage.overlaps(span))
        return self.demands_at(span.start), reduce(Fault.plus, dict.fromkeys(out), INTACT)

    def next_change(self, after: datetime) -> datetime | None:
        """When the base load or the outages may next differ."""
        edges = [edge for span, _, _ in self._outages for edge in (span.start, span.end)]
        if self._loads:
            edges.append(floor_to(after, HALF_HOUR) + HALF_HOUR)
        return min((edge for edge in edges if edge > after), default=None)

    def _notes(
        self,
        buses: Sequence[BusOfLocation],
        base_load: Sequence[BaseLoad],
        double_faults: Sequence[DoubleFault],
    ) -> list[str]:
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
            "double faults no longer fit, and are not studied": [
                f"{row.first} and {row.second}" for row in double_faults if self._fault_in(row)
            ],
            "outages no longer fit, and are not studied": [
                name for _, fault, name in self._outages if fault is None
            ],
        }
        return [f"{len(n)} {what}, such as {quoted(n[0])}" for what, n in lacking.items() if n]

    def _fault_in(self, row: TableRow) -> str | None:
        if isinstance(row, DoubleFault):
            faults = {name: self.grid.fault_on(name) for name in (row.first, row.second)}
            if unknown := [quoted(name) for name, fault in faults.items() if fault is None]:
                return f"the model has no circuit, transformer or busbar {' or '.join(unknown)}"
            return "it names one thing twice" if len(set(faults.values())) == 1 else None
        if isinstance(row, BaseLoad):
            has_bus = self.bus_called(row.location) is not None
            return None if has_bus else f"{quoted(row.location)} has no bus in the model"
        if self.hierarchy.find(row.location) is None:
            return self.hierarchy.why_not(row.location)
        return f"the model has no bus {quoted(row.bus)}" if self.grid.bus(row.bus) is None else None

    def check(self, rows: Sequence[Row[Any]]) -> None:
        """Refuses a table unless every row fits, and none contradicts another."""
        faults: list[Refusal] = []
        seen: dict[object, tuple[int, TableRow]] = {}
        for row in rows:
            value: TableRow = row.value
            when = value.start or value.clock if isinstance(value, BaseLoad) else None
            about = value if isinstance(value, DoubleFault) else name_key(value.location)
            number, first = seen.setdefault((about, when), (row.number, value))
            cause = self._fault_in(value) or (first != value and f"it contradicts row {number}")
            if cause:
                faults.append(BadInput(cause, where=row.place))
        if faults:
            raise ManyFaults(faults)
