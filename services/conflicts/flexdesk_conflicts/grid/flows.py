"""AC power flow in power-grid-model: intact and under every single fault, as one batch."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from power_grid_model import PowerGridModel, initialize_array
from power_grid_model.utils import json_deserialize

from flexdesk_conflicts.grid.hierarchy import name_key
from flexdesk_conflicts.grid.models import NetworkModel

Dataset = dict[Any, Any]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Injections = tuple[tuple[int, float], ...]
"""Watts of export at buses, which are counted from 0 in the model's order."""
Demands = tuple[tuple[int, float, float], ...]
"""Watts and vars at buses, in place of the model's own loads there."""

_TWO_ENDS = [("from_node", "from_status"), ("to_node", "to_status")]
CIRCUITS = ("line", "asym_line", "generic_branch", "transformer", "three_winding_transformer")
ENDS = dict.fromkeys((*CIRCUITS, "link"), _TWO_ENDS) | {
    "three_winding_transformer": [(f"node_{side}", f"status_{side}") for side in (1, 2, 3)]
}
LOADS = ("sym_load", "asym_load")


@dataclass(frozen=True)
class Fault:
    name: str | None
    """None for the intact network."""
    opens: tuple[tuple[str, int], ...] = ()
    """Each branch by its kind and ID."""
    bus: int | None = None


@dataclass(frozen=True)
class Study:
    """Each array has a row for each case. Where a case did not converge, its figures are NaN."""

    loading: Floats
    """Of each branch, as a percentage of its rating."""
    apparent_va: Floats
    active_w: Floats
    """Into each branch at its first end."""
    infeed_w: Floats
    """Into each bus from sources and from transformers above it."""
    converged: Flags
    islanded: Flags
    """Whether load or a service is cut off, other than at a busbar that is itself the fault."""


class Grid:
    """A model made ready for studies. It never changes, so threads may share it."""

    def __init__(self, model: NetworkModel) -> None:
        data: Dataset = dict(json_deserialize(model.dataset))
        self._data = data
        self._circuits = [kind for kind in CIRCUITS if len(data.get(kind, ()))]
        bus_ids = data["node"]["id"].tolist()
        branch_ids = [each for kind in self._circuits for each in data[kind]["id"].tolist()]
        self._place = {number: at for at, number in enumerate(bus_ids)}
        self.buses = [model.names[number][0] for number in bus_ids]
        self.branches = [model.names[number][0] for number in branch_ids]
        self._bus_called = _by_name([model.names[number] for number in bus_ids])
        self._branch_called = _by_name([model.names[number] for number in branch_ids])
        self.faults = [Fault(None), *self._single_faults(model)]
        self._every_fault = self._switching(self.faults)
        self._stand_ins = _a_load_at_every_bus(data)
        loads = np.concatenate([data.get("sym_load", self._stand_ins[:0]), self._stand_ins])
        self._model = PowerGridModel(data | {"sym_load": loads}, model.frequency_hz)
        self.fed_buses = {bus for kind, end, *_ in self._infeeds() for bus in self._at(kind, end)}
        self.unrated = [
            model.names[number][0]
            for kind in self._circuits
            for rating in {"i_n", "sn"} & set(data[kind].dtype.names)
            for number in data[kind]["id"][~(data[kind][rating] > 0)].tolist()
        ]

    def bus(self, name: str) -> int | None:
        return self._bus_called.get(name_key(name))

    def branch(self, name: str) -> int | None:
        return self._branch_called.get(name_key(name))

    def under_every_fault(self, injections: Injections = (), demands: Demands = ()) -> Study:
        """A row for each of `faults`."""
        model, carrying = self._loaded(injections, demands)
        cut_off = np.tile(carrying, (len(self.faults), 1))
        for row, fault in enumerate(self.faults):
            if fault.bus is not None:
                cut_off[row, fault.bus] = False
        return self._run(model, self._every_fault, cut_off)

    def with_each(
        self, changes: Injections, injections: Injections, demands: Demands, fault: Fault
    ) -> Study:
        """Under one fault: a row as things are, and then a row with each change alone."""
        model, carrying = self._loaded(injections, demands)
        if fault.opens:
            opened = self._switching([fault])
            model.update(update_data={kind: rows["data"] for kind, rows in opened.items()})
        load_w, _ = self._stand_in_loads(injections, demands)
        update = initialize_array("update", "sym_load", (len(changes) + 1, 1))
        for row, (bus, watts) in enumerate([(0, 0.0), *changes]):
            update["id"][row] = self._stand_ins["id"][bus]
            update["p_specified"][row] = load_w[bus] - watts
        return self._run(model, {"sym_load": update}, np.tile(carrying, (len(update), 1)))

    def _at(self, kind: str, end: str) -> list[int]:
        return [self._place[number] for number in self._data[kind][end].tolist()]

    def _single_faults(self, model: NetworkModel) -> Iterable[Fault]:
        at_bus: dict[int, list[tuple[str, int]]] = defaultdict(list)
        for kind in (kind for kind in ENDS if kind in self._data):
            for row in self._data[kind]:
                closed = [self._place[row[node]] for node, status in ENDS[kind] if row[status]]
                for bus in closed:
                    at_bus[bus].append((kind, int(row["id"])))
                if kind != "link" and len(closed) > 1:
                    yield Fault(model.names[row["id"]][0], ((kind, int(row["id"])),))
        for bus, opens in sorted(at_bus.items()):
            yield Fault(f"busbar {self.buses[bus]}", tuple(opens), bus)

    def _switching(self, faults: Sequence[Fault]) -> Dataset:
        batch: Dataset = {}
        for kind in {kind for fault in faults for kind, _ in fault.opens}:
            ids = [[number for each, number in fault.opens if each == kind] for fault in faults]
            rows = initialize_array("update", kind, sum(map(len, ids)))
            rows["id"] = [number for some in ids for number in some]
            for _, status in ENDS[kind]:
                rows[status] = 0
            batch[kind] = {"data": rows, "indptr": np.cumsum([0, *map(len, ids)])}
        return batch

    def _stand_in_loads(self, injections: Injections, demands: Demands) -> tuple[Floats, Floats]:
        load_w, load_var = np.zeros((2, len(self.buses)))
        for bus, watts, vars_ in demands:
            load_w[bus] += watts
            load_var[bus] += vars_
        for bus, watts in injections:
            load_w[bus] -= watts
        return load_w, load_var

    def _loaded(self, injections: Injections, demands: Demands) -> tuple[PowerGridModel, Flags]:
        """A copy of the model with that power in it, and which buses then carry any."""
        added = initialize_array("update", "sym_load", len(self.buses))
        added["id"] = self._stand_ins["id"]
        added["p_specified"], added["q_specified"] = self._stand_in_loads(injections, demands)
        model, carrying = self._model.copy(), added["p_specified"] != 0
        model.update(update_data={"sym_load": added})
        for kind in (kind for kind in LOADS if len(self._data.get(kind, ()))):
            rows, buses = self._data[kind], np.array(self._at(kind, "node"))
            replaced = np.isin(buses, [bus for bus, _, _ in demands])
            draws = (rows["p_specified"] != 0).reshape(len(rows), -1).any(axis=1)
            carrying[buses[draws & ~replaced & (rows["status"] == 1)]] = True
            if replaced.any():
                off = initialize_array("update", kind, int(replaced.sum()))
                off["id"], off["status"] = rows["id"][replaced], 0
                model.update(update_data={kind: off})
        return model, carrying

    def _infeeds(self) -> list[tuple[str, str, str, int]]:
        ways = [
            ("source", "node", "p", 1),
            ("transformer", "to_node", "p_to", -1),
            ("three_winding_transformer", "node_2", "p_2", -1),
            ("three_winding_transformer", "node_3", "p_3", -1),
        ]
        return [way for way in ways if len(self._data.get(way[0], ()))]

    def _run(self, model: PowerGridModel, batch: Dataset, carrying: Flags) -> Study:
        first_end = {k: "1" if k.startswith("three") else "from" for k in self._circuits}
        wanted: Dataset = {k: ["loading", f"s_{end}", f"p_{end}"] for k, end in first_end.items()}
        for kind, _, power, _ in self._infeeds():
            wanted.setdefault(kind, []).append(power)
        result: Any = model.calculate_power_flow(
            update_data=batch or None,
            output_component_types=wanted | {"node": ["energized"]},
            continue_on_batch_error=True,
        )
        converged = np.ones(len(carrying), np.bool_)
        if model.batch_error:
            converged[model.batch_error.failed_scenarios] = False

        def of_branches(figure: str) -> Floats:
            parts = (result[kind][figure.format(end)] for kind, end in first_end.items())
            joined = np.hstack([np.atleast_2d(part) for part in parts])
            return np.where(converged[:, None], joined, np.nan)

        infeed_w = np.zeros(carrying.shape)
        infeed_w[~converged] = np.nan
        for kind, end, power, sign in self._infeeds():
            flows = np.where(converged[:, None], np.atleast_2d(result[kind][power]), 0)
            np.add.at(infeed_w.T, self._at(kind, end), sign * flows.T)
        loading = of_branches("loading")
        return Study(
            loading=np.where(np.isfinite(loading), 100 * loading, np.nan),
            apparent_va=of_branches("s_{}"),
            active_w=of_branches("p_{}"),
            infeed_w=infeed_w,
            converged=converged,
            islanded=converged & (carrying & (result["node"]["energized"] == 0)).any(axis=1),
        )


def _a_load_at_every_bus(data: Dataset) -> Any:
    """Services and base loads are put into the model through these."""
    loads = initialize_array("input", "sym_load", len(data["node"]))
    last_id = max(int(rows["id"].max()) for rows in data.values() if len(rows))
    loads["id"] = last_id + 1 + np.arange(len(loads))
    loads["node"] = data["node"]["id"]
    loads["status"], loads["type"], loads["p_specified"], loads["q_specified"] = 1, 0, 0, 0
    return loads


def _by_name(names: list[list[str]]) -> dict[str, int | None]:
    """A thing's own name comes before another's number. A number that two have names neither."""
    called: dict[str, int | None] = {}
    for at, aliases in enumerate(names):
        for key in {name_key(alias) for alias in aliases[1:]}:
            called[key] = None if key in called else at
    return called | {name_key(aliases[0]): at for at, aliases in enumerate(names)}
