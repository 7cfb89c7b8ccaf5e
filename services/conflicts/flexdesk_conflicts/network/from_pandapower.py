"""A pandapower network as power-grid-model's input.

Only the file's tables are read. pandapower's own loader would import whatever a file names.
"""

import json
import logging
from typing import Any

import numpy as np
import pandas as pd
from power_grid_model import PowerGridModel, initialize_array
from power_grid_model.errors import PowerGridError
from power_grid_model_io.converters import PandaPowerConverter

from flexdesk_conflicts.grid.flows import ENDS, Dataset
from flexdesk_conflicts.network.model_checks import Labels, check
from flexdesk_shared.errors import BadInput

Tables = dict[str, pd.DataFrame]
CONVERTED = (
    *("bus", "line", "trafo", "trafo3w", "switch", "ext_grid", "shunt", "ward", "motor"),
    *("load", "sgen", "asymmetric_load", "asymmetric_sgen", "gen", "storage"),
)
REFUSED = ("impedance", "xward", "dcline", "svc", "ssc", "tcsc", "vsc", "line_dc")
KINDS = {"bus": "bus", "line": "line", "trafo": "transformer", "trafo3w": "3-winding transformer"}
STIFF_VA = 1e20
"""pandapower holds an external grid's voltage whatever its fault level."""
NUDGE_VAR = 1e4


def convert(document: dict[str, Any], file: str, notes: list[str]) -> tuple[Dataset, Labels, float]:
    net = document.get("_object", document)
    net = json.loads(net) if isinstance(net, str) else net
    tables = {name: _table(net.get(name)) for name in (*CONVERTED, *REFUSED)}
    for name in ("gen", "storage", *REFUSED):
        table = tables[name]
        tables[name] = table[table["in_service"].astype(bool)] if len(table) else table
    if found := [name for name in REFUSED if len(tables[name])]:
        raise BadInput(f"power-grid-model has no match for its {', '.join(found)}", where=file)
    if tables["gen"].get("slack", pd.Series(dtype=bool)).any():
        raise BadInput("a gen is the slack; put an ext_grid in its place", where=file)
    generators = tables["gen"]
    first_generator = _as_static_generators(tables)
    _split_parallel(tables, "line", "l")
    _split_parallel(tables, "trafo", "t")
    frequency_hz = float(net.get("f_hz", 50))
    converter = PandaPowerConverter(frequency_hz, log_level=logging.ERROR)
    try:
        converted, _ = converter.load_input_data(tables, make_extra_info=False)
    except RuntimeError as error:
        raise BadInput(str(error), where=file) from error
    dataset: Dataset = {kind: rows for kind, rows in converted.items() if len(rows)}
    labels = {
        converter.get_id(table, index): ("" if pd.isna(name) else str(name), kind, index)
        for table, kind in KINDS.items()
        for index, name in tables[table].get("name", pd.Series(None, tables[table].index)).items()
    }
    _mend(dataset, tables, converter)
    check(dataset, labels, file)
    if len(generators):
        ids = [converter.get_id("sgen", first_generator + at) for at in range(len(generators))]
        if not _hold_voltages(dataset, frequency_hz, ids, generators["vm_pu"].to_numpy()):
            raise BadInput("no power flow holds the voltages that its gens ask for", where=file)
        notes.append(
            f"{len(ids)} generators control voltage; in every study each keeps the reactive "
            "power that it has in the intact network"
        )
    return dataset, labels, frequency_hz


def _table(written: Any) -> pd.DataFrame:
    if written is None:
        return pd.DataFrame()
    split = written["_object"]
    split = json.loads(split) if isinstance(split, str) else split
    table = pd.DataFrame(split["data"], split["index"], split["columns"], dtype=object)
    for column, kind in written.get("dtype", {}).items():
        if kind.startswith(("float", "int", "uint", "bool")) and column in table:
            holed = table[column].isna().any() and kind != "bool"
            table[column] = table[column].astype("float64" if holed else kind)
    return table


def _as_static_generators(tables: Tables) -> int:
    """Moves gens and storage into sgen, and returns the index of the first gen there."""
    first = int(tables["sgen"].index.max()) + 1 if len(tables["sgen"]) else 0
    rows = [
        (int(row.bus), sign * row.p_mw, sign * getattr(row, "q_mvar", 0.0), row.scaling, True)
        for name, sign in (("gen", 1), ("storage", -1))
        for row in tables[name].itertuples()
    ]
    if rows:
        columns = ["bus", "p_mw", "q_mvar", "scaling", "in_service"]
        added = pd.DataFrame(rows, range(first, first + len(rows)), columns)
        tables["sgen"] = pd.concat([tables["sgen"][columns], added]) if first else added
    tables["gen"] = tables["storage"] = pd.DataFrame()
    return first


def _split_parallel(tables: Tables, name: str, switch_kind: str) -> None:
    """Circuits in parallel are one row in pandapower, and a single fault takes only one out."""
    table, switches = tables[name], tables["switch"]
    if "parallel" not in table or not (table["parallel"] > 1).any():
        return
    if table["parallel"].max() > 100:
        raise ValueError(f"a {name} stands for more than 100 in parallel")
    originals = table.index.repeat(table["parallel"].astype(int) - 1)
    added = table.loc[originals].reset_index(drop=True)
    added.index += int(table.index.max()) + 1
    added["name"] = [
        None if pd.isna(each) else f"{each} (circuit {count + 2})"
        for each, count in zip(added["name"], added.groupby(originals).cumcount(), strict=True)
    ]
    tables[name] = pd.concat([table, added]).assign(parallel=1)
    copied = [
        switches[(switches["et"] == switch_kind) & (switches["element"] == old)].assign(element=new)
        for old, new in zip(originals, added.index, strict=True)
        if len(switches)
    ]
    tables["switch"] = pd.concat([switches, *copied], ignore_index=True)


def _mend(dataset: Dataset, tables: Tables, converter: PandaPowerConverter) -> None:
    """Puts right what the converter passes over."""
    if "source" in dataset:
        dataset["source"]["sk"] = STIFF_VA
    if "line" in dataset:
        dataset["line"]["tan1"][dataset["line"]["c1"] == 0] = 0
    if "transformer" in dataset:
        taps = dataset["transformer"]
        untapped = taps["tap_size"] == 0
        for field in ("tap_pos", "tap_nom", "tap_min", "tap_max"):
            taps[field][untapped] = 0
        unbounded = taps["tap_min"] == taps["tap_max"]
        taps["tap_min"][unbounded] = np.minimum(taps["tap_pos"], taps["tap_nom"])[unbounded]
        taps["tap_max"][unbounded] = np.maximum(taps["tap_pos"], taps["tap_nom"])[unbounded]
    buses = tables["bus"]
    dead = [converter.get_id("bus", at) for at in buses.index[~buses["in_service"].astype(bool)]]
    for kind, rows in dataset.items():
        for node, status in ENDS.get(kind, [("node", "status")] if kind != "node" else []):
            rows[status][np.isin(rows[node], dead)] = 0


def _hold_voltages(dataset: Dataset, frequency_hz: float, ids: list[int], wanted_pu: Any) -> bool:
    """power-grid-model has no PV bus, so Newton's method finds the reactive power of each."""
    units, sources = dataset["sym_gen"], dataset["source"]
    rows = np.flatnonzero(np.isin(units["id"], ids))
    nodes, first = np.unique(units["node"][rows], return_index=True)
    free = ~np.isin(nodes, sources["node"][sources["status"] == 1])
    rows, wanted_pu = rows[first[free]], wanted_pu[first[free]]
    if not len(rows):
        return True
    at = [int(np.flatnonzero(dataset["node"]["id"] == node)[0]) for node in nodes[free]]
    model = PowerGridModel(dataset, frequency_hz)
    update = initialize_array("update", "sym_gen", (len(rows) + 1, len(rows)))
    update["id"] = units["id"][rows]
    nudges = NUDGE_VAR * np.vstack([np.zeros(len(rows)), np.eye(len(rows))])
    for _ in range(30):
        update["q_specified"] = units["q_specified"][rows] + nudges
        try:
            result: Any = model.calculate_power_flow(update_data={"sym_gen": update})
        except PowerGridError:
            return False
        volts = result["node"]["u_pu"][:, at]
        short = np.where(volts[0] > 0, wanted_pu - volts[0], 0)
        if np.abs(short).max() < 1e-7:
            return True
        slopes = (volts[1:] - volts[0]).T / NUDGE_VAR
        units["q_specified"][rows] += np.linalg.lstsq(slopes, short)[0]
    return False
