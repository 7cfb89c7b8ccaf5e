"""Power flow under every single fault, asked of the conflicts service."""

import random
import time
import warnings
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandapower as pp

from benchmarks.figures import Figures, check, seconds, times
from benchmarks.rig import rig
from flexdesk_conflicts.grid.flows import Floats

API = "/conflicts/v1"


def _lattice(rows: int, columns: int) -> Any:
    """A 33 kV mesh with a load at every bus, fed at two corners. A generator holds the voltage of
    every thirteenth bus."""
    net, chance = pp.create_empty_network(), random.Random(9)
    buses = np.array(pp.create_buses(net, rows * columns, 33)).reshape(rows, columns)
    for corner in (buses[0, 0], buses[-1, -1]):
        pp.create_ext_grid(net, corner)
    pp.create_loads(net, buses.ravel(), [chance.uniform(0.1, 0.5) for _ in buses.flat], 0.05)
    pp.create_gens(net, buses.ravel()[7:-1:13], 1.5, vm_pu=0.998)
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
    loadings: list[Floats] = []
    async with rig(["conflicts"]) as platform:
        model = pp.to_json(net).encode()
        summary = await platform.ask("admin", "PUT", f"{API}/network/model", model)
        for _ in range(3):
            theirs = seconds(lambda: loadings.append(_pandapower_loop(net)))
            started = time.perf_counter()
            study = await platform.ask("control_room", "GET", f"{API}/study")
            runs.append((time.perf_counter() - started, theirs))
            _check(study, loadings.pop())
    figures = times(runs)
    return figures | {
        "ratio": 1 / float(figures["ratio"]),
        "buses": len(net.bus),
        "generators": len(net.gen),
        "cases": study["cases"],
        "engine": summary["engine"],
    }


def _check(study: Any, loadings: Floats) -> None:
    by_name = {each["name"]: each for each in study["branches"]}
    lines = [by_name[f"line {index}"] for index in range(loadings.shape[1])]
    ours = np.array([(each["loading_percent"], each["highest"]["value"]) for each in lines]).T
    check(study["cases"] == len(loadings) and not study["unsolved"], "the cases")
    check(np.abs(ours - [loadings[0], loadings.max(axis=0)]).max() < 0.05, "the loadings")
