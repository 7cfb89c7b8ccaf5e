"""The engine for models in power-grid-model's own format, which that library solves in a batch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from power_grid_model import PowerGridModel, TapChangingStrategy, initialize_array
from power_grid_model.errors import PowerGridError
from power_grid_model.utils import json_deserialize

from flexdesk_conflicts.grid.cases import (
    Demands,
    Fault,
    Floats,
    Flows,
    Injections,
    Layout,
    added_va,
)
from flexdesk_conflicts.grid.models import NetworkModel

Dataset = dict[Any, Any]

_TWO_ENDS = [("from_node", "from_status"), ("to_node", "to_status")]
CIRCUITS = ("line", "asym_line", "generic_branch", "transformer", "three_winding_transformer")
ENDS = dict.fromkeys((*CIRCUITS, "link"), _TWO_ENDS) | {
    "three_winding_transformer": [(f"node_{side}", f"status_{side}") for side in (1, 2, 3)]
}
LOADS = ("sym_load", "asym_load")
GENERATORS = ("sym_gen", "asym_gen")
REGULATOR = "transformer_tap_regulator"
WINDINGS = {
    "transformer": [("i_from", "u1", "sn"), ("i_to", "u2", "sn")],
    "three_winding_transformer": [(f"i_{n}", f"u{n}", f"sn_{n}") for n in (1, 2, 3)],
}
"""Each winding's current, rated voltage and rating. The library loads a transformer by power."""
INFEEDS = [
    ("source", "node", "p", 1),
    ("transformer", "to_node", "p_to", -1),
    ("three_winding_transformer", "node_2", "p_2", -1),
    ("three_winding_transformer", "node_3", "p_3", -1),
]


class NativeEngine:
    def __init__(self, model: NetworkModel) -> None:
        data: Dataset = {
            k: rows for k, rows in json_deserialize(model.dataset).items() if len(rows)
        }
        self._data = data
        self._circuits = [kind for kind in CIRCUITS if kind in data]
        self._infeeds = [way for way in INFEEDS if way[0] in data]
        self._place = {number: at for at, number in enumerate(data["node"]["id"].tolist())}
        self._stand_ins = _a_load_at_every_bus(data)
        loads = np.concatenate([data.get("sym_load", self._stand_ins[:0]), self._stand_ins])
        self._model = PowerGridModel(data | {"sym_load": loads}, model.frequency_hz)
        self._taps = TapChangingStrategy["any_valid_tap" if REGULATOR in data else "disabled"]
        self.layout = self._layout()

    def under(self, faults: Sequence[Fault], injections: Injections, demands: Demands) -> Flows:
        model = self._loaded(injections, demands)
        return self._run(model, self._switching(faults), len(faults), self._taps)

    def with_each(
        self, changes: Injections, injections: Injections, demands: Demands, fault: Fault
    ) -> Flows:
        model = self._loaded(injections, demands)
        if opened := self._switching([fault]):
            model.update(update_data={kind: rows["data"] for kind, rows in opened.items()})
        if REGULATOR in self._data:
            try:
                self._settle_taps(model)
            except PowerGridError:
                return Flows.unsolved(len(changes) + 1, self.layout)
        added_w = added_va(len(self._place), injections, demands).real
        update = initialize_array("update", "sym_load", (len(changes) + 1, 1))
        for row, (bus, watts) in enumerate([(0, 0.0), *changes]):
            update["id"][row] = self._stand_ins["id"][bus]
            update["p_specified"][row] = -added_w[bus] - watts
        return self._run(model, {"sym_load": update}, len(update), TapChangingStrategy.disabled)

    def _at(self, kind: str, end: str) -> list[int]:
        return [self._place[number] for number in self._data[kind][end].tolist()]

    def _layout(self) -> Layout:
        data = self._data
        branches = [(kind, each) for kind in self._circuits for each in data[kind]["id"].tolist()]
        rating_va = np.concatenate([self._rating_va(kind) for kind in self._circuits])
        return Layout(
            bus_ids=list(self._place),
            branch_ids=[number for _, number in branches],
            buses=[("bus", number) for number in self._place],
            branches=branches,
            rows=branches,
            ends={
                (kind, int(row["id"])): [self._place[row[at]] for at, on in ENDS[kind] if row[on]]
                for kind in ENDS
                for row in data.get(kind, ())
            },
            nominal_kv=data["node"]["u_rated"] / 1e3,
            voltage_limits_pu=np.full((len(self._place), 2), np.nan),
            rating_va=np.where(rating_va > 0, rating_va, np.nan),
            load_w=self._power_w(LOADS),
            generation_w=self._power_w(GENERATORS),
            fed_buses={bus for kind, end, *_ in self._infeeds for bus in self._at(kind, end)},
        )

    def _rating_va(self, kind: str) -> Any:
        rows = self._data[kind]
        if "i_n" in rows.dtype.names:
            return 3**0.5 * rows["i_n"] * self._data["node"]["u_rated"][self._at(kind, "from_node")]
        return rows["sn" if "sn" in rows.dtype.names else "sn_1"]

    def _power_w(self, kinds: Sequence[str]) -> Floats:
        watts = np.zeros(len(self._place))
        for kind in (kind for kind in kinds if kind in self._data):
            rows = self._data[kind]
            each_w = rows["p_specified"].reshape(len(rows), -1).sum(axis=1) * rows["status"]
            np.add.at(watts, self._at(kind, "node"), each_w)
        return watts

    def _switching(self, faults: Sequence[Fault]) -> Dataset:
        """Sources at a faulted busbar go too, so that it is dead."""
        sources = list(zip(self._at("source", "node"), self._data["source"]["id"], strict=True))
        opens = [
            [*each.opens, *(("source", number) for bus, number in sources if bus in each.buses)]
            for each in faults
        ]
        batch: Dataset = {}
        for kind in {kind for some in opens for kind, _ in some}:
            ids = [[number for each, number in some if each == kind] for some in opens]
            rows = initialize_array("update", kind, sum(map(len, ids)))
            rows["id"] = [number for some in ids for number in some]
            for _, status in ENDS.get(kind, [("node", "status")]):
                rows[status] = 0
            batch[kind] = {"data": rows, "indptr": np.cumsum([0, *map(len, ids)])}
        return batch

    def _loaded(self, injections: Injections, demands: Demands) -> PowerGridModel:
        """A copy of the model with that power in it."""
        added = initialize_array("update", "sym_load", len(self._place))
        drawn_va = -added_va(len(added), injections, demands)
        added["id"] = self._stand_ins["id"]
        added["p_specified"], added["q_specified"] = drawn_va.real, drawn_va.imag
        model = self._model.copy()
        model.update(update_data={"sym_load": added})
        for kind in (kind for kind in LOADS if kind in self._data):
            replaced = np.isin(self._at(kind, "node"), [bus for bus, _, _ in demands])
            if replaced.any():
                off = initialize_array("update", kind, int(replaced.sum()))
                off["id"], off["status"] = self._data[kind]["id"][replaced], 0
                model.update(update_data={kind: off})
        return model

    def _settle_taps(self, model: PowerGridModel) -> None:
        result: Any = model.calculate_power_flow(tap_changing_strategy=self._taps)
        regulated = self._data[REGULATOR]["regulated_object"]
        for kind in (kind for kind in WINDINGS if kind in self._data):
            own = np.isin(regulated, self._data[kind]["id"])
            taps = initialize_array("update", kind, int(own.sum()))
            taps["id"], taps["tap_pos"] = regulated[own], result[REGULATOR]["tap_pos"][own]
            model.update(update_data={kind: taps})

    def _run(
        self, model: PowerGridModel, batch: Dataset, cases: int, taps: TapChangingStrategy
    ) -> Flows:
        first_end = {k: "1" if k.startswith("three") else "from" for k in self._circuits}
        wanted: Dataset = {
            kind: ["loading", f"s_{end}", f"p_{end}", *(i for i, _, _ in WINDINGS.get(kind, ()))]
            for kind, end in first_end.items()
        }
        for kind, _, power, _ in self._infeeds:
            wanted.setdefault(kind, []).append(power)
        flows = Flows.unsolved(cases, self.layout)
        try:
            result: Any = model.calculate_power_flow(
                update_data=batch or None,
                output_component_types=wanted | {"node": ["energized", "u_pu"]},
                continue_on_batch_error=True,
                tap_changing_strategy=taps,
            )
        except PowerGridError:  # A lone case is no batch, and raises if it does not converge.
            if batch:
                raise
            return flows
        flows.converged[:] = True
        if model.batch_error:
            flows.converged[model.batch_error.failed_scenarios] = False
        solved = flows.converged[:, None]
        with np.errstate(all="ignore"):  # The rows of cases that failed hold anything.
            loading = np.hstack([self._loading(kind, result[kind]) for kind in first_end])
        np.copyto(flows.loading, loading, where=solved & np.isfinite(loading))
        for figures, name in ((flows.apparent_va, "s"), (flows.active_w, "p")):
            parts = [result[kind][f"{name}_{end}"] for kind, end in first_end.items()]
            np.copyto(figures, np.hstack(parts), where=solved)
        nodes = result["node"]
        np.copyto(flows.voltage_pu, nodes["u_pu"], where=solved & (nodes["energized"] == 1))
        flows.infeed_w[flows.converged] = 0
        for kind, end, power, sign in self._infeeds:
            fed_w = np.where(solved, result[kind][power], 0)
            np.add.at(flows.infeed_w.T, self._at(kind, end), sign * fed_w.T)
        return flows

    def _loading(self, kind: str, result: Any) -> Any:
        if kind not in WINDINGS:
            return 100 * result["loading"]
        rows = self._data[kind]
        shares = [3**0.5 * result[i] * rows[u] / rows[sn] for i, u, sn in WINDINGS[kind]]
        return 100 * np.max(shares, axis=0)


def _a_load_at_every_bus(data: Dataset) -> Any:
    """Services and base loads are put into the model through these."""
    loads = initialize_array("input", "sym_load", len(data["node"]))
    last_id = max(int(rows["id"].max()) for rows in data.values())
    loads["id"] = last_id + 1 + np.arange(len(loads))
    loads["node"] = data["node"]["id"]
    loads["status"], loads["type"], loads["p_specified"], loads["q_specified"] = 1, 0, 0, 0
    return loads
