"""The exact engine: pandapower itself, a case at a time. It takes every model, slowly."""

import copy
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandapower as pp
from pandapower.auxiliary import ppException

from flexdesk_conflicts.grid import pandapower_net
from flexdesk_conflicts.grid.cases import Demands, Fault, Flows, Injections, added_va
from flexdesk_conflicts.grid.compiled import Compiled
from flexdesk_conflicts.grid.wiring import Wiring, phasors
from flexdesk_shared.money import WATTS_PER_MW

FIRST_END = {"line": "from", "trafo": "hv", "trafo3w": "hv", "impedance": "from"}
INFEEDS = [
    ("ext_grid", "bus", "p_mw", 1),
    ("trafo", "lv_bus", "p_lv_mw", -1),
    ("trafo3w", "mv_bus", "p_mv_mw", -1),
    ("trafo3w", "lv_bus", "p_lv_mw", -1),
]
UNSOLVED = (ppException, UserWarning, ArithmeticError, ValueError, IndexError, RuntimeError)
"""What pandapower raises for a case that it cannot solve."""
STUB_PU = 1e-4
"""The reactance to a service's own bus, on the service's power."""


class ExactEngine:
    def __init__(self, model: Compiled) -> None:
        self.layout = model.layout()
        self._opened = pandapower_net.opened(json.loads(model.source))
        self._wiring = Wiring(model)
        self._indices = [index for _, index in self.layout.buses]
        self._intact_pu = np.abs(phasors(point.voltage for point in model.points))
        self._follows_voltage = [any(p.by_current + p.by_impedance) for p in model.points]

    def under(self, faults: Sequence[Fault], injections: Injections, demands: Demands) -> Flows:
        flows, loaded = Flows.unsolved(len(faults), self.layout), self._loaded(injections, demands)
        for row, fault in enumerate(faults):
            self._solve(self._faulted(loaded, fault), fault, flows, row, taps=True)
        return flows

    def with_each(
        self, changes: Injections, injections: Injections, demands: Demands, fault: Fault
    ) -> Flows:
        flows = Flows.unsolved(len(changes) + 1, self.layout)
        settled = self._faulted(self._loaded(injections, demands), fault)
        self._solve(settled, fault, flows, 0, taps=True)
        for row, (bus, watts) in enumerate(changes if flows.converged[0] else (), 1):
            net = copy.deepcopy(settled)
            self._export(net, bus, complex(watts))
            self._solve(net, fault, flows, row, taps=False)
        return flows

    def _loaded(self, injections: Injections, demands: Demands) -> Any:
        net = copy.deepcopy(self._opened.net)
        replaced = [self._indices[bus] for bus, _, _ in demands]
        for table in (net.load, net.asymmetric_load):
            table.loc[table.bus.isin(replaced), "in_service"] = False
        added = added_va(len(self._indices), injections, demands)
        for bus in np.flatnonzero(added).tolist():
            self._export(net, bus, added[bus])
        return net

    def _export(self, net: Any, bus: int, va: complex) -> None:
        """pandapower applies a load's voltage dependence to all the power at its bus. So there a
        service has a bus of its own."""
        at, mva = self._indices[bus], va / WATTS_PER_MW
        if self._follows_voltage[bus]:
            at, host = pp.create_bus(net, net.bus.at[at, "vn_kv"]), at
            pp.create_impedance(net, host, at, 0, STUB_PU, max(abs(mva), 1))
        pp.create_sgen(net, at, mva.real, mva.imag)

    def _faulted(self, loaded: Any, fault: Fault) -> Any:
        net = copy.deepcopy(loaded)
        for table, index in fault.opens:
            net[table].at[index, "closed" if table == "switch" else "in_service"] = False
        buses = [self._indices[bus] for bus in fault.buses]
        net.bus.loc[buses, "in_service"] = False
        for table in (net.ext_grid, net.gen):
            table.loc[table.bus.isin(buses), "in_service"] = False
        pandapower_net.add_controllers(net, self._opened.controls)
        return net

    def _solve(self, net: Any, fault: Fault, flows: Flows, row: int, *, taps: bool) -> None:
        cut = self._wiring.cut(fault)
        has_flow = len(cut.spans) < len(self._wiring.ends)  # pandapower fails on a lone source.
        if has_flow:
            try:
                pandapower_net.solve(net, self._opened.options, taps=taps)
            except UNSOLVED:
                return
        flows.converged[row] = True
        flows.loading[row] = np.where(np.isnan(self.layout.rating_va), np.nan, 0)
        flows.apparent_va[row] = flows.active_w[row] = flows.infeed_w[row] = 0
        if has_flow:
            self._record(net, flows, row)
        else:
            live = np.setdiff1d(np.arange(len(self._indices)), cut.points)
            flows.voltage_pu[row, live] = self._intact_pu[live]

    def _record(self, net: Any, flows: Flows, row: int) -> None:
        flows.voltage_pu[row] = net.res_bus.vm_pu.loc[self._indices]
        for table, end in FIRST_END.items():
            own = {at: n for at, (kind, n) in enumerate(self.layout.branches) if kind == table}
            if own:
                columns, result = list(own), net[f"res_{table}"].loc[list(own.values())].fillna(0)
                active_mw, reactive_mvar = result[f"p_{end}_mw"], result[f"q_{end}_mvar"]
                flows.loading[row, columns] += np.asarray(result.get("loading_percent", 0))
                flows.active_w[row, columns] = WATTS_PER_MW * active_mw
                flows.apparent_va[row, columns] = WATTS_PER_MW * np.hypot(active_mw, reactive_mvar)
        for table, bus, power, sign in [*INFEEDS, ("gen", "bus", "p_mw", net.gen.slack)]:
            fed_mw = (sign * net[f"res_{table}"][power]).groupby(net[table][bus]).sum()
            flows.infeed_w[row] += WATTS_PER_MW * fed_mw.reindex(
                self._indices, fill_value=0
            ).to_numpy(float)
