"""AC power flow, intact and under every fault, by whichever engine suits the model."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from importlib.util import find_spec

import numpy as np

from flexdesk_conflicts.grid import voltages
from flexdesk_conflicts.grid.cases import (
    INTACT,
    Demands,
    Element,
    Engine,
    Fault,
    Flags,
    Floats,
    Flows,
    Injections,
    Study,
    added_va,
)
from flexdesk_conflicts.grid.hierarchy import name_key
from flexdesk_conflicts.grid.models import DoubleFault, EngineName, NetworkModel
from flexdesk_conflicts.grid.native import CIRCUITS, ENDS, LOADS, Dataset, NativeEngine

__all__ = [
    "CIRCUITS",
    "ENDS",
    "LOADS",
    "Dataset",
    "Demands",
    "Fault",
    "Flags",
    "Floats",
    "Grid",
    "Injections",
    "Study",
]

BUSBAR = "busbar "


def engine_name(model: NetworkModel) -> EngineName:
    if model.compiled is None:
        return "power-grid-model"
    is_quick = model.compiled.quick and find_spec("lightsim2grid")
    return "lightsim2grid" if is_quick else "pandapower"


def _engine(model: NetworkModel) -> Engine:
    if model.compiled is None:
        return NativeEngine(model)
    if engine_name(model) == "lightsim2grid":
        from flexdesk_conflicts.grid.quick import QuickEngine

        return QuickEngine(model.compiled)
    from flexdesk_conflicts.grid.exact import ExactEngine

    return ExactEngine(model.compiled)


class Grid:
    """A model made ready for studies. It never changes, so threads may share it."""

    def __init__(self, model: NetworkModel, double_faults: Sequence[DoubleFault] = ()) -> None:
        self.engine, self._engine = engine_name(model), _engine(model)
        self.layout = layout = self._engine.layout
        bus_names = [model.names[number] for number in layout.bus_ids]
        branch_names = [model.names[number] for number in layout.branch_ids]
        self.buses = [names[0] for names in bus_names]
        self.branches = [names[0] for names in branch_names]
        self._bus_called = _by_name(bus_names)
        self._bus_called |= {f"{kind}:{n}": at for at, (kind, n) in enumerate(layout.buses)}
        self._branch_called = _by_name(branch_names)
        self._circuits: dict[str, list[int]] = defaultdict(list)
        for at, (kind, number) in enumerate(layout.rows):
            circuits = self._circuits[f"{kind}:{number}"]
            circuits.append(at)
            self._branch_called[f"{kind}:{number}/{len(circuits)}"] = at
            self._branch_called[f"{kind}:{number}"] = circuits[0]
        self.fed_buses = layout.fed_buses
        self.unrated = [self.branches[at] for at in np.flatnonzero(np.isnan(layout.rating_va))]
        self.voltage_limits = voltages.limits_of(layout)
        """The least and the most for each bus, per unit."""
        self._at_bus: dict[int, list[Element]] = defaultdict(list)
        for element, buses in layout.ends.items():
            for bus in buses:
                self._at_bus[bus].append(element)
        self.single_faults = list(self._single_faults())
        pairs = ((self.fault_on(each.first), self.fault_on(each.second)) for each in double_faults)
        self.double_faults = list(dict.fromkeys(a.plus(b) for a, b in pairs if a and b))
        self.faults = [INTACT, *self.single_faults, *self.double_faults]
        self._is_supplied: Flags | None = None

    def bus(self, name: str) -> int | None:
        return self._bus_called.get(name_key(name))

    def branch(self, name: str) -> int | None:
        return self._branch_called.get(name_key(name))

    def fault_on(self, name: str) -> Fault | None:
        """A branch by any of its names, or else a bus, with or without "busbar" before it.

        `line:3` is all the circuits of that row of the file, and `line:3/2` is the second of them.
        """
        if circuits := self._circuits.get(name_key(name)):
            return reduce(Fault.plus, map(self._branch_fault, circuits))
        if (branch := self.branch(name)) is not None:
            return self._branch_fault(branch)
        buses = (self.bus(name), self.bus(name_key(name).removeprefix(BUSBAR)))
        return next((self._busbar_fault(bus) for bus in buses if bus is not None), None)

    def under_every_fault(
        self, injections: Injections = (), demands: Demands = (), out: Fault = INTACT
    ) -> Study:
        """A row for each of `faults`, each on top of what is `out` already."""
        faults = self.faults if out == INTACT else [out.plus(each) for each in self.faults]
        return self.under(faults, injections, demands)

    def under(
        self, faults: Sequence[Fault], injections: Injections = (), demands: Demands = ()
    ) -> Study:
        flows = self._engine.under(faults, injections, demands)
        return self._study(flows, faults, injections, demands)

    def with_each(
        self, changes: Injections, injections: Injections, demands: Demands, fault: Fault
    ) -> Study:
        """Under one fault: a row as things are, and then a row with each change alone.

        The taps stay as they are in the first row, so that a small change has a small effect.
        """
        flows = self._engine.with_each(changes, injections, demands, fault)
        return self._study(flows, [fault] * (len(changes) + 1), injections, demands)

    def live_branches(self, fault: Fault, voltage_pu: Floats) -> list[int]:
        """Those that are in service and supplied, in a case with those voltages."""
        return [
            at
            for at, element in enumerate(self.layout.branches)
            if element not in fault.opens
            and np.isfinite(voltage_pu[self.layout.ends[element]]).any()
        ]

    def _branch_fault(self, branch: int) -> Fault:
        return Fault(self.branches[branch], (self.layout.branches[branch],))

    def _busbar_fault(self, bus: int) -> Fault:
        return Fault(BUSBAR + self.buses[bus], tuple(self._at_bus.get(bus, ())), bus)

    def _single_faults(self) -> Iterable[Fault]:
        for at, element in enumerate(self.layout.branches):
            if len(self.layout.ends[element]) > 1:
                yield self._branch_fault(at)
        yield from map(self._busbar_fault, sorted(self._at_bus))

    def _supplied(self) -> Flags:
        """The buses that the intact network supplies."""
        if self._is_supplied is None:
            intact = self._engine.under([INTACT], (), ())
            self._is_supplied = np.isfinite(intact.voltage_pu[0]) | ~intact.converged[0]
        return self._is_supplied

    def _study(
        self, flows: Flows, faults: Sequence[Fault], injections: Injections, demands: Demands
    ) -> Study:
        load_w = self.layout.load_w.copy()
        load_w[[bus for bus, _, _ in demands]] = 0
        load_w -= added_va(len(load_w), (), demands).real
        carrying = (load_w != 0) | (added_va(len(load_w), injections, ()) != 0)
        dead = np.isnan(flows.voltage_pu) & flows.converged[:, None]
        lost_w = np.einsum("cb,b->c", dead, load_w.clip(min=0) * self._supplied())
        for row, fault in enumerate(faults):
            for bus in fault.buses:
                dead[row, bus] = False
        return Study(
            **vars(flows),
            islanded=(dead & carrying).any(axis=1),
            lost_w=np.where(flows.converged, lost_w, np.nan),
        )


def _by_name(names: list[list[str]]) -> dict[str, int | None]:
    """A thing's own name comes before another's number. A number that two have names neither."""
    called: dict[str, int | None] = {}
    for at, aliases in enumerate(names):
        for key in {name_key(alias) for alias in aliases[1:]}:
            called[key] = None if key in called else at
    return called | {name_key(aliases[0]): at for at, aliases in enumerate(names)}
