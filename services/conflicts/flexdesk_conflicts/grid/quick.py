"""The quick engine: lightsim2grid's Newton-Raphson solver, on the matrices that pandapower made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from lightsim2grid.algorithm import NRSing_KLU

from flexdesk_conflicts.grid.cases import Demands, Fault, Floats, Flows, Injections, added_va
from flexdesk_conflicts.grid.compiled import Compiled
from flexdesk_conflicts.grid.taps import MOST_ROUNDS, Taps
from flexdesk_conflicts.grid.wiring import Phasors, Places, Wiring, phasors, summed
from flexdesk_shared.money import WATTS_PER_MW

MOST_ITERATIONS = 20
TOLERANCE_MVA = 1e-8
ROUNDING = 1e-14
"""Of the greatest admittance. A mismatch cannot be worked out more finely than this."""
SETTLED_PU = 1e-9
HOLDS = {"nothing": 0, "voltage": 1, "slack": 2}


@dataclass(frozen=True)
class Loading:
    """What each point exports at nominal voltage, in MVA."""

    exports: Phasors
    by_current: Phasors
    by_impedance: Phasors
    """The parts of that which go with the voltage, and with its square."""
    dependent: Places
    """The points with loads of such a kind. Those parts are steady at a node that has none."""


class QuickEngine:
    def __init__(self, model: Compiled) -> None:
        self.layout = model.layout()
        self.wiring, self.taps = Wiring(model), Taps(model.taps)
        points, spans = model.points, model.spans
        self.voltages = phasors(each.voltage for each in points)
        self.holds = np.array([HOLDS[each.holds] for each in points])
        self.admittances = phasors(each.admittances for each in spans)
        self.tolerance = max(TOLERANCE_MVA, ROUNDING * np.abs(self.admittances).max())
        self.shunts = phasors(each.shunt for each in points)
        self._power = {
            name: phasors(getattr(each, name) for each in points)
            for name in ("generation", "drawn", "load", "by_current", "by_impedance")
        }
        column = {element: at for at, element in enumerate(self.layout.branches)}
        owners = np.array([column.get(each.element, -1) for each in spans])
        self._owned = np.flatnonzero(owners >= 0)
        self._owners = owners[self._owned]
        self._columns, first = np.unique(self._owners, return_index=True)
        self._first_spans = self._owned[first]
        self._percent_per_pu = np.array([each.percent_per_pu for each in spans])
        self._no_loading = np.where(np.isnan(self.layout.rating_va), np.nan, 0)
        self._feeders = np.flatnonzero([each.feeds for each in spans])

    def under(self, faults: Sequence[Fault], injections: Injections, demands: Demands) -> Flows:
        flows, loading = (
            Flows.unsolved(len(faults), self.layout),
            self._loading(injections, demands),
        )
        solver = Solver(self)
        for row, fault in enumerate(faults):
            if solver.solve_with_taps(fault, loading):
                self._record(flows, row, solver)
        return flows

    def with_each(
        self, changes: Injections, injections: Injections, demands: Demands, fault: Fault
    ) -> Flows:
        flows, solver = Flows.unsolved(len(changes) + 1, self.layout), Solver(self)
        loading = self._loading(injections, demands)
        if solver.solve_with_taps(fault, loading):
            self._record(flows, 0, solver)
            settled = solver.voltages
            for row, (bus, watts) in enumerate(changes, 1):
                exports = loading.exports.copy()
                exports[bus] += watts / WATTS_PER_MW
                solver.voltages = settled
                if solver.solve(replace(loading, exports=exports)):
                    self._record(flows, row, solver)
        return flows

    def _loading(self, injections: Injections, demands: Demands) -> Loading:
        """Services and base loads are steady, whatever the model's own loads at their bus do."""
        power, count = self._power, len(self.voltages)
        replaced = np.zeros(count, np.bool_)
        replaced[[bus for bus, _, _ in demands]] = True
        drawn = power["drawn"] - replaced * power["load"]
        by_current, by_impedance = (
            drawn.real * power[name].real + 1j * drawn.imag * power[name].imag
            for name in ("by_current", "by_impedance")
        )
        added = added_va(count, injections, demands) / WATTS_PER_MW
        has_shares = (power["by_current"] != 0) | (power["by_impedance"] != 0)
        dependent = np.flatnonzero(has_shares & (power["load"] != 0) & ~replaced)
        return Loading(power["generation"] + added - drawn, -by_current, -by_impedance, dependent)

    def _record(self, flows: Flows, row: int, solver: "Solver") -> None:
        buses, ends = len(self.layout.buses), self.wiring.ends
        at_ends = solver.voltages[solver.nodes.of_point][ends]
        currents = (solver.admittances.reshape(-1, 2, 2) * at_ends[:, None, :]).sum(axis=2)
        into_va = WATTS_PER_MW * at_ends * currents.conj()
        percent = (np.abs(currents) * self._percent_per_pu).max(axis=1)
        loading = np.zeros(len(self._no_loading))
        np.maximum.at(loading, self._owners, percent[self._owned])
        flows.loading[row] = loading + self._no_loading
        first_va = into_va[self._first_spans, 0]
        flows.apparent_va[row] = flows.active_w[row] = 0
        flows.apparent_va[row, self._columns] = np.abs(first_va)
        flows.active_w[row, self._columns] = first_va.real
        infeed_w = WATTS_PER_MW * solver.from_sources_mw()
        np.subtract.at(infeed_w, ends[self._feeders, 1], into_va[self._feeders, 1].real)
        flows.infeed_w[row] = infeed_w[:buses]
        flows.voltage_pu[row] = solver.voltage_pu()[:buses]
        flows.converged[row] = True


class Solver:
    """One case after another. It keeps the last one's state, so each thread has its own."""

    def __init__(self, engine: QuickEngine) -> None:
        self._engine, self._newton = engine, NRSing_KLU()
        self.nodes = engine.wiring.nodes(())
        self._matrix = self.nodes.matrix()

    def solve_with_taps(self, fault: Fault, loading: Loading) -> bool:
        self._switch(fault)
        taps, positions = self._engine.taps, self._engine.taps.start.copy()
        if not self.solve(loading):
            return False
        for level in taps.levels:
            rounds = 0
            while taps.step(level, fault, self.voltage_pu(), positions, self.admittances):
                self.admittances[self._cut.spans] = 0
                rounds += 1
                if rounds > MOST_ROUNDS or not self.solve(loading):
                    return False
        return True

    def solve(self, loading: Loading) -> bool:
        """Load that goes with the voltage is worked out again until the voltages settle."""
        nodes = self.nodes
        self._exports = summed(nodes.of_point, loading.exports, nodes.count)
        if not len(loading.dependent):
            self._fill(self._engine.shunts)
            return self._iterate()
        depends = np.isin(nodes.of_point, nodes.of_point[loading.dependent])
        self._fill(self._engine.shunts - depends * loading.by_impedance.conj())
        by_current, by_impedance = (
            summed(nodes.of_point, depends * each, nodes.count)
            for each in (loading.by_current, loading.by_impedance)
        )
        steady = self._exports - by_current - by_impedance
        for _ in range(5 * MOST_ITERATIONS):
            before = np.abs(self.voltages)
            self._exports = steady + by_current * before
            if not self._iterate():
                return False
            if np.abs(np.abs(self.voltages) - before).max() < SETTLED_PU:
                return True
        return False

    def voltage_pu(self) -> Floats:
        """At each point."""
        sizes: Floats = np.abs(self.voltages)[self.nodes.of_point]
        sizes[self._cut.points] = np.nan
        return sizes

    def from_sources_mw(self) -> Floats:
        """At each point. Sources that switches join share alike."""
        needed = (self.voltages * (self._matrix @ self.voltages).conj() - self._exports).real
        at = self.nodes.of_point[self._sources]
        given = np.zeros(len(self.nodes.of_point))
        given[self._sources] = needed[at] / np.bincount(at)[at]
        return given

    def _fill(self, shunts: Phasors) -> None:
        entries = np.concatenate([self.admittances.ravel(), shunts])
        self._matrix.data[:] = summed(self.nodes.entries, entries, len(self._matrix.data))

    def _switch(self, fault: Fault) -> None:
        engine = self._engine
        self._cut = cut = engine.wiring.cut(fault)
        nodes = engine.wiring.nodes(cut.links)
        if nodes is not self.nodes:
            self.nodes, self._matrix = nodes, nodes.matrix()
        self.admittances = engine.admittances.copy()
        self.admittances[cut.spans] = 0
        self.voltages: Phasors = np.empty(nodes.count, np.complex128)
        self.voltages[nodes.of_point] = engine.voltages
        holds, by_node = engine.holds.copy(), np.full(nodes.count, -1)
        holds[cut.points] = -1
        np.maximum.at(by_node, nodes.of_point, holds)
        self._sources = np.flatnonzero(holds == HOLDS["slack"])
        self._free, self._held, self._slack = (
            np.flatnonzero(by_node == kind).astype(np.int32) for kind in HOLDS.values()
        )

    def _iterate(self) -> bool:
        """The solver takes one slack. It leaves alone a node that is in none of its three lists,
        which is what the other slacks and the dead nodes need."""
        if not (len(self._free) or len(self._held)):
            return True
        slack, weights = self._slack[:1], np.zeros(self.nodes.count)
        weights[slack] = 1
        self._newton.reset()
        problem = (self._matrix, self.voltages, self._exports, slack, weights)
        limits = (MOST_ITERATIONS, self._engine.tolerance)
        if not self._newton.compute_pf(*problem, self._held, self._free, *limits):
            return False
        self.voltages = np.array(self._newton.get_V())
        return True
