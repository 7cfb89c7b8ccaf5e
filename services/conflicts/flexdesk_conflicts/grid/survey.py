"""The network by itself, as a person reads a study: loadings, voltages and load lost."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from flexdesk_conflicts.grid.cases import INTACT, Demands, Fault, Floats, Study
from flexdesk_conflicts.grid.voltages import beyond_limits_pu
from flexdesk_shared.fields import Model
from flexdesk_shared.money import WATTS_PER_MW

if TYPE_CHECKING:
    from flexdesk_conflicts.grid.flows import Grid

PERCENT_PLACES, PU_PLACES = 2, 5


class Extreme(Model):
    value: float
    fault: str | None
    """Null if no fault makes it worse."""


class BranchLoading(Model):
    """By current, as percentages of its rating. They are null if it has none."""

    name: str
    loading_percent: float | None
    highest: Extreme | None
    overloaded: bool
    """In any case that was studied."""


class BusVoltage(Model):
    """Per unit of its nominal voltage."""

    name: str
    nominal_kv: float
    vm_pu: float
    least_pu: float
    most_pu: float
    """Its limits."""
    lowest: Extreme
    highest: Extreme
    outside_limits: bool
    """In any case that was studied."""


class LoadLost(Model):
    fault: str | None
    load_mw: float


class Survey(Model):
    """What is out of service or cut off before any fault is left out."""

    outages: str | None
    """What was out before any fault."""
    converged: bool
    """Before any fault. If not, there are no branches or buses."""
    cases: int
    unsolved: list[str]
    """The faults under which the power flow did not converge."""
    branches: list[BranchLoading]
    """The most heavily loaded first."""
    buses: list[BusVoltage]
    """The nearest to a limit, or the farthest beyond one, first."""
    load_lost: list[LoadLost]
    """The greatest first."""


def survey(
    grid: "Grid", faults: Sequence[Fault], demands: Demands = (), out: Fault = INTACT
) -> Survey:
    """The network with `out` missing, and then under each fault as well."""
    names = [None, *(each.name for each in faults)]
    study = grid.under([out, *map(out.plus, faults)], (), demands)
    lost_mw = (study.lost_w / WATTS_PER_MW).round(6)
    losing = sorted(np.flatnonzero(lost_mw > 0).tolist(), key=lambda row: -lost_mw[row])
    return Survey(
        outages=out.name,
        converged=bool(study.converged[0]),
        cases=len(names),
        unsolved=[str(names[row]) for row in np.flatnonzero(~study.converged) if row],
        branches=_branches(grid, study, names, out),
        buses=_buses(grid, study, names),
        load_lost=[LoadLost(fault=names[row], load_mw=lost_mw[row]) for row in losing],
    )


def _extremes(
    figures: Floats, places: int, sign: int, names: list[str | None]
) -> list[Extreme | None]:
    """Of each column. Rounding lets the first case stand for the faults that change nothing."""
    rounded = figures.round(places)
    rows = np.where(np.isnan(rounded), -np.inf, sign * rounded).argmax(axis=0)
    values = rounded[rows, np.arange(len(rows))]
    return [
        None if np.isnan(value) else Extreme(value=value, fault=names[row])
        for row, value in zip(rows.tolist(), values.tolist(), strict=True)
    ]


def _branches(
    grid: "Grid", study: Study, names: list[str | None], out: Fault
) -> list[BranchLoading]:
    highest = _extremes(study.loading, PERCENT_PLACES, 1, names)
    found = [
        BranchLoading(
            name=grid.branches[at],
            loading_percent=round(study.loading[0, at], PERCENT_PLACES) if worst else None,
            highest=worst,
            overloaded=bool(worst and worst.value > 100),
        )
        for at in grid.live_branches(out, study.voltage_pu[0])
        for worst in [highest[at]]
    ]
    return sorted(found, key=lambda each: -each.highest.value if each.highest else 1)


def _buses(grid: "Grid", study: Study, names: list[str | None]) -> list[BusVoltage]:
    voltages, limits = study.voltage_pu, grid.voltage_limits
    lowest, highest = (_extremes(voltages, PU_PLACES, sign, names) for sign in (-1, 1))
    beyond = np.fmax.reduce(beyond_limits_pu(voltages, limits))
    return [
        BusVoltage(
            name=grid.buses[at],
            nominal_kv=grid.layout.nominal_kv[at],
            vm_pu=round(voltages[0, at], PU_PLACES),
            least_pu=limits[at, 0],
            most_pu=limits[at, 1],
            lowest=low,
            highest=high,
            outside_limits=bool(beyond[at] > 0),
        )
        for at in np.argsort(-beyond, kind="stable").tolist()
        if np.isfinite(voltages[0, at]) and (low := lowest[at]) and (high := highest[at])
    ]
