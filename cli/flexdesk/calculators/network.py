"""Power flow on a model's file, by the engines that the conflicts service uses."""

import sys
from collections.abc import Sequence
from difflib import get_close_matches
from functools import reduce
from pathlib import Path

import numpy as np

from flexdesk.display import print_json, print_table
from flexdesk_conflicts.grid.cases import INTACT, Fault
from flexdesk_conflicts.grid.flows import Grid
from flexdesk_conflicts.grid.hierarchy import Hierarchy
from flexdesk_conflicts.grid.models import DoubleFault, EngineName, NetworkModel
from flexdesk_conflicts.grid.siting import Siting
from flexdesk_conflicts.grid.survey import Extreme, survey
from flexdesk_conflicts.grid.voltages import beyond_limits_pu
from flexdesk_conflicts.network.model_file import read_model
from flexdesk_shared.errors import BadInput
from flexdesk_shared.fields import Model
from flexdesk_shared.money import WATTS_PER_MW
from flexdesk_shared.tables import files
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.records import read_file

UNLISTED = ("impedance",)
"""pandapower gives these no loading."""


class BusFlow(Model):
    name: str
    label: str
    vm_pu: float
    least_pu: float
    most_pu: float
    outside_limits: bool


class BranchFlow(Model):
    name: str
    label: str
    loading_percent: float | None
    p_mw: float


class Flow(Model):
    converged: bool
    engine: EngineName
    load_lost_mw: float | None
    buses: list[BusFlow]
    branches: list[BranchFlow]
    notes: list[str]


def grid_of(
    path: Path, reactive_limits: bool, pairs: Path | None = None
) -> tuple[Grid, NetworkModel]:
    model = read_model(files.load(path), path.name, reactive_limits=reactive_limits)
    for note in model.notes:
        print(f"{path.name}: {note}", file=sys.stderr)
    rows = read_file(pairs, DoubleFault) if pairs else []
    grid = Grid(model, [row.value for row in rows])
    if rows:
        Siting(grid, Hierarchy()).check(rows)
    return grid, model


def flow_of(grid: Grid, model: NetworkModel, faults: Sequence[str]) -> Flow:
    out = reduce(Fault.plus, (_fault(grid, name) for name in faults), INTACT)
    study, layout = grid.under([out]), grid.layout
    voltages, limits = study.voltage_pu[0], grid.voltage_limits
    beyond = beyond_limits_pu(voltages, limits)
    buses = [
        BusFlow(
            name="{}:{}".format(*layout.buses[at]),
            label=grid.buses[at],
            vm_pu=round(voltages[at], 6),
            least_pu=limits[at, 0],
            most_pu=limits[at, 1],
            outside_limits=bool(beyond[at] > 0),
        )
        for at in np.flatnonzero(np.isfinite(voltages))
    ]
    circuits: dict[str, list[int]] = {}
    for at in grid.live_branches(out, voltages):
        if layout.rows[at][0] not in UNLISTED:
            circuits.setdefault("{}:{}".format(*layout.rows[at]), []).append(at)
    branches = [
        BranchFlow(
            name=name,
            label=grid.branches[own[0]],
            loading_percent=_figure(study.loading[0, own].max(), 4),
            p_mw=round(study.active_w[0, own].sum() / WATTS_PER_MW, 6),
        )
        for name, own in circuits.items()
    ]
    return Flow(
        converged=bool(study.converged[0]),
        engine=grid.engine,
        load_lost_mw=_figure(study.lost_w[0] / WATTS_PER_MW, 6),
        buses=buses,
        branches=branches,
        notes=model.notes,
    )


def _figure(value: float, places: int) -> float | None:
    return round(float(value), places) if np.isfinite(value) else None


def _fault(grid: Grid, name: str) -> Fault:
    if fault := grid.fault_on(name):
        return fault
    near = get_close_matches(name, [*grid.branches, *grid.buses], 1, 0.8) if ":" not in name else []
    example = quoted(near[0]) if near else "{}:{}".format(*grid.layout.rows[0])
    cause = f"the model has no circuit, transformer or busbar {quoted(name)}"
    raise BadInput(f"{cause}; name one such as {example}", where="--fault")


def print_flow(flow: Flow, *, as_json: bool) -> None:
    if as_json:
        return print_json(flow)
    if not flow.converged:
        return print(
            "The power flow did not converge. The network may be unable to carry its load."
        )
    buses = (
        (
            e.name,
            e.label,
            f"{e.vm_pu:.4f}",
            _band(e.least_pu, e.most_pu),
            "Outside limits" * e.outside_limits,
        )
        for e in flow.buses
    )
    print_table(
        "Buses", ["Bus", "Name", "Voltage (pu)", "Limits", ""], buses, figures=["Voltage (pu)"]
    )
    branches = (
        (
            e.name,
            e.label,
            f"{e.p_mw:.3f}",
            _percent(e.loading_percent),
            "Overloaded" * ((e.loading_percent or 0) > 100),
        )
        for e in flow.branches
    )
    print_table(
        "Branches", ["Branch", "Name", "MW", "Loading", ""], branches, figures=["MW", "Loading"]
    )
    if flow.load_lost_mw:
        print(f"{flow.load_lost_mw:.3f} MW of load is cut off.")
    return None


def print_survey(grid: Grid, *, as_json: bool) -> None:
    found = survey(grid, grid.faults[1:])
    if as_json:
        return print_json(found)
    branches = (
        (
            e.name,
            _percent(e.loading_percent),
            _percent(e.highest.value if e.highest else None),
            e.highest and e.highest.fault,
            "Overloaded" * e.overloaded,
        )
        for e in found.branches
    )
    header = ["Branch", "Intact", "Highest", "With this out", ""]
    print_table("Loadings", header, branches, figures=header[1:3])
    buses = (
        (
            e.name,
            f"{e.vm_pu:.4f}",
            _extreme(e.lowest),
            _extreme(e.highest),
            _band(e.least_pu, e.most_pu),
            "Outside limits" * e.outside_limits,
        )
        for e in found.buses
    )
    print_table("Voltages, per unit", ["Bus", "Intact", "Lowest", "Highest", "Limits", ""], buses)
    if lost := [(each.fault, f"{each.load_mw:.3f}") for each in found.load_lost]:
        print_table("Load cut off", ["With this out", "MW"], lost, figures=["MW"])
    if found.unsolved:
        print_table("Did not converge", ["With this out"], ([name] for name in found.unsolved))
    return None


def _percent(value: float | None) -> str:
    return "No rating" if value is None else f"{value:.1f}%"


def _band(least_pu: float, most_pu: float) -> str:
    return f"{least_pu:.2f} to {most_pu:.2f}"


def _extreme(found: Extreme) -> str:
    return f"{found.value:.4f}" + (f" ({found.fault} out)" if found.fault else "")
