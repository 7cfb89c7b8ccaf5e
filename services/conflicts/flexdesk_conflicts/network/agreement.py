"""Checks the quick engine against pandapower itself, on the model that is being imported."""

from importlib.util import find_spec
from typing import Any

import numpy as np

from flexdesk_conflicts.grid.cases import INTACT, Fault, Injections, Study
from flexdesk_conflicts.grid.flows import Grid
from flexdesk_conflicts.grid.models import NetworkModel
from flexdesk_conflicts.grid.pandapower_net import Opened

POINTS_APART = 0.1
PU_APART = 2e-4
PROBE_SHARE = 0.02
"""Of the greatest load. That much is exported at its bus, as a service would."""
BEYOND_QUICK_TABLES = ("svc", "ssc", "tcsc", "vsc", "vsc_stacked", "vsc_bipolar", "line_dc")
BEYOND_QUICK_OPTIONS = {
    "enforce_q_lims": "enforces reactive limits",
    "distributed_slack": "shares the slack",
    "tdpf": "has temperatures that follow the flow",
}


def why_not_quick(model: NetworkModel, given: Opened) -> str | None:
    """None if the quick engine gives what pandapower gives, intact and under a few faults."""
    if not find_spec("lightsim2grid"):
        return "lightsim2grid is not installed"
    if held := [name for name in BEYOND_QUICK_TABLES if given.net[name].in_service.any()]:
        return f"the model has {', '.join(held)} elements"
    if asked := [what for name, what in BEYOND_QUICK_OPTIONS.items() if given.options.get(name)]:
        return f"the model {' and '.join(asked)}"
    quick, exact = (Grid(by_engine(model, quick=each)) for each in (True, False))
    intact = quick.under([INTACT])
    heaviest = int(quick.layout.load_w.argmax())
    probe: Injections = ((heaviest, PROBE_SHARE * float(quick.layout.load_w[heaviest])),)
    for faults, injections in (([INTACT], ()), (_telling_faults(quick, intact), probe)):
        ours, theirs = (grid.under(faults, injections) for grid in (quick, exact))
        for fault, is_apart in zip(faults, _apart(ours, theirs), strict=True):
            if is_apart:
                case = f"under a fault on {fault.name}" if fault.name else "on the intact network"
                return f"the quick solver's result differs from pandapower's {case}"
    return None


def by_engine(model: NetworkModel, *, quick: bool) -> NetworkModel:
    return model.but(compiled=model.compiled and model.compiled.but(quick=quick))


def _telling_faults(grid: Grid, intact: Study) -> list[Fault]:
    """Of each kind of branch the one that carries most, and the busbars with the most branches
    and with the most switches."""
    carried_va = dict(zip(grid.layout.branches, intact.apparent_va[0], strict=True))
    circuits = [each for each in grid.single_faults if each.bus is None]
    busbars = [each for each in grid.single_faults if each.bus is not None]
    circuits.sort(key=lambda each: carried_va[each.opens[0]])
    chosen = list({each.opens[0][0]: each for each in circuits}.values())
    if busbars:
        chosen.append(max(busbars, key=lambda each: len(each.opens)))
        chosen.append(max(busbars, key=lambda each: sum(k == "switch" for k, _ in each.opens)))
    return list(dict.fromkeys(chosen))


def _apart(ours: Study, theirs: Study) -> Any:
    """For each case. One that only the quick engine solves has nothing to be compared with."""
    loadings = np.isclose(ours.loading, theirs.loading, 1e-4, POINTS_APART, equal_nan=True)
    voltages = np.isclose(ours.voltage_pu, theirs.voltage_pu, 0, PU_APART, equal_nan=True)
    return theirs.converged & ~(loadings.all(axis=1) & voltages.all(axis=1))
