"""Power flow under every single fault."""

import random
import warnings
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandapower as pp

from benchmarks.figures import Figures, check, seconds, times
from flexdesk_conflicts.grid.flows import Floats, Grid
from flexdesk_conflicts.network.model_file import read_model


def _lattice(rows: int, columns: int) -> Any:
    """A 33 kV mesh with a load at every bus, fed at two corners."""
    net, chance = pp.create_empty_network(), random.Random(9)
    buses = np.array(pp.create_buses(net, rows * columns, 33)).reshape(rows, columns)
    for corner in (buses[0, 0], buses[-1, -1]):
        pp.create_ext_grid(net, corner)
    pp.create_loads(net, buses.ravel(), [chance.uniform(0.1, 0.5) for _ in buses.flat], 0.05)
    starts = np.concatenate([buses[:, :-1].ravel(), buses[:-1, ::3].ravel()])
    ends = np.concatenate([buses[:, 1:].ravel(), buses[1:, ::3].ravel()])
    lengths_km = [chance.uniform(1, 3) for _ in starts]
    pp.create_lines_from_parameters(net, starts, ends, lengths_km, 0.12, 0.11, 250, 0.42)
    return net


def _pandapower_loop(net: Any) -> Floats:
    """Intact, then without each line, and then without each busbar's lines."""
    lines, loadings = net.line, []
    outages = [lines.index == each for each in (-1, *lines.index)]
    outages += [(lines.from_bus == bus) | (lines.to_bus == bus) for bus in net.bus.index]
    for out in outages:
        net.line["in_service"] = ~out
        pp.runpp(net, numba=find_spec("numba") is not None)
        loadings.append(net.res_line.loading_percent.to_numpy().copy())
    net.line["in_service"] = True
    return np.nan_to_num(np.array(loadings))


async def contingency(scale: int) -> Figures:
    warnings.simplefilter("ignore")
    net, runs = _lattice(10 * scale, 10), []
    grid = Grid(read_model(pp.to_json(net).encode(), "lattice.json"))
    results: list[Floats] = []
    for _ in range(3):
        theirs = seconds(lambda: results.append(_pandapower_loop(net)))
        runs.append((seconds(lambda: results.append(grid.under_every_fault().loading)), theirs))
        check(np.abs(results.pop() - results.pop()).max() < 0.05, "the loadings")
    figures = times(runs)
    return figures | {
        "ratio": 1 / float(figures["ratio"]),
        "buses": len(net.bus),
        "cases": len(grid.faults),
    }
