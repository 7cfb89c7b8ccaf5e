"""A compiled model as power-grid-model's input, which is all that release 0.1.0 can study.

It is stored beside the matrices for that release's replicas, during an upgrade. Taps stay as the
file has them, and each generator keeps the reactive power that it has in the intact network.
"""

from typing import Any

import numpy as np
from power_grid_model import initialize_array

from flexdesk_conflicts.grid.compiled import Compiled
from flexdesk_conflicts.grid.native import Dataset
from flexdesk_conflicts.grid.wiring import Wiring, phasors, summed
from flexdesk_shared.money import WATTS_PER_MW

STIFF_VA = 1e20
"""pandapower holds an external grid's voltage whatever its fault level."""


def as_native(model: Compiled) -> Dataset:
    dataset: Dataset = {}
    layout, points = model.layout(), model.points
    volts = 1e3 * np.array([each.kv for each in points])
    voltages = phasors(each.voltage for each in points)
    next_id = len(points) + len(model.branches)

    def add(kind: str, count: int, **columns: Any) -> None:
        nonlocal next_id
        rows = initialize_array("input", kind, count)
        rows["id"], next_id = next_id + np.arange(count), next_id + count
        for name, values in columns.items():
            rows[name] = values
        dataset[kind] = rows

    def at_points(kind: str, chosen: Any, **columns: Any) -> None:
        at = np.flatnonzero(chosen)
        own = {name: np.broadcast_to(values, len(points))[at] for name, values in columns.items()}
        add(kind, len(at), node=at, status=1, **own)

    add("node", len(points), id=np.arange(len(points)), u_rated=volts)
    closed = {"from_status": 1, "to_status": 1}
    add("generic_branch", len(model.spans), **closed, **_branches(model, volts))
    ids = dict(zip(layout.branches, layout.branch_ids, strict=True))
    for row, span in zip(dataset["generic_branch"], model.spans, strict=True):
        row["id"] = ids.pop(span.element, row["id"])
    links = np.array(list(model.links.values())).reshape(-1, 2)
    add("link", len(links), from_node=links[:, 0], to_node=links[:, 1], **closed)
    is_slack = [each.holds == "slack" for each in points]
    angles = np.angle(voltages)
    at_points("source", is_slack, u_ref=np.abs(voltages), u_ref_angle=angles, sk=STIFF_VA)
    load = phasors(each.load for each in points)
    for kind, mva in (("sym_load", load), ("sym_gen", _exports(model) + load)):
        va = WATTS_PER_MW * mva
        at_points(kind, va != 0, type=0, p_specified=va.real, q_specified=va.imag)
    siemens = WATTS_PER_MW * phasors(each.shunt for each in points) / volts**2
    at_points("shunt", siemens != 0, g1=siemens.real, b1=siemens.imag, g0=0, b0=0)
    return {kind: rows for kind, rows in dataset.items() if len(rows)}


def _branches(model: Compiled, volts: Any) -> dict[str, Any]:
    """Each span as a symmetrical pi behind an ideal transformer."""
    from_from, from_to, to_from, to_to = phasors(each.admittances for each in model.spans).T
    ends = np.array([each.ends for each in model.spans])
    shift = np.angle(from_to / to_from) / 2
    shift += np.pi * ((-to_from * np.exp(1j * shift) * (1 + 1j)).real < 0)
    ratio = np.sqrt(np.abs(to_to / from_from))
    series = -to_from * ratio * np.exp(1j * shift)
    siemens_per_pu = WATTS_PER_MW / volts[ends[:, 1]] ** 2
    ohms, shunt = 1 / (series * siemens_per_pu), 2 * (to_to - series) * siemens_per_pu
    percent_per_mva = np.array([max(each.percent_per_pu) or np.nan for each in model.spans])
    return {
        "from_node": ends[:, 0],
        "to_node": ends[:, 1],
        "r1": ohms.real,
        "x1": ohms.imag,
        "g1": shunt.real,
        "b1": shunt.imag,
        "k": ratio,
        "theta": shift,
        "sn": 100 * WATTS_PER_MW / percent_per_mva,
    }


def _exports(model: Compiled) -> Any:
    """Each point's net MVA. A node's first generator gives the vars that hold its voltage."""
    points, wiring = model.points, Wiring(model)
    nodes = wiring.nodes(())
    voltages = phasors(each.voltage for each in points)
    exports = phasors(each.generation for each in points) - phasors(each.drawn for each in points)
    at_ends = voltages[wiring.ends]
    admittances = phasors(each.admittances for each in model.spans).reshape(-1, 2, 2)
    into_spans = at_ends * (admittances * at_ends[:, None, :]).sum(axis=2).conj()
    needed = summed(wiring.ends.ravel(), into_spans.ravel(), len(points))
    needed += np.abs(voltages) ** 2 * phasors(each.shunt for each in points).conj()
    short = summed(nodes.of_point, needed - exports, nodes.count)
    held = np.flatnonzero([each.holds == "voltage" for each in points])
    held_nodes, first = np.unique(nodes.of_point[held], return_index=True)
    exports[held[first]] += 1j * short[held_nodes].imag
    return exports
