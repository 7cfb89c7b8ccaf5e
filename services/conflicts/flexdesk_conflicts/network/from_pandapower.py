"""Reads a pandapower network: compiles it, checks the result, and says what is left out."""

import json
import warnings
from typing import Any

import pandas as pd
from pandapower.auxiliary import ppException
from power_grid_model import DatasetType
from power_grid_model.utils import json_deserialize, json_serialize

from flexdesk_conflicts.grid import pandapower_net
from flexdesk_conflicts.grid.compiled import Compiled
from flexdesk_conflicts.grid.models import NetworkModel
from flexdesk_conflicts.grid.native import Dataset
from flexdesk_conflicts.grid.pandapower_net import Document, Opened
from flexdesk_conflicts.network.agreement import by_engine, why_not_quick
from flexdesk_conflicts.network.as_native import as_native
from flexdesk_conflicts.network.compiling import compile_network
from flexdesk_conflicts.network.model_checks import (
    NO_BRANCHES,
    NO_SOURCE,
    UNSOLVED,
    Labels,
    names_of,
)
from flexdesk_conflicts.network.omissions import omissions
from flexdesk_shared.errors import BadInput, ManyFaults

# A case with no solution makes these libraries warn, and is reported in its own right.
warnings.filterwarnings("ignore", module=r"(pandapower|scipy\.sparse)\b")

KINDS = {"line": "line", "trafo": "transformer", "trafo3w": "3-winding transformer"}
BUS_COLUMNS = ("bus", "from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus")
NEEDED = {
    "bus": ("vn_kv",),
    "line": ("length_km", "r_ohm_per_km", "x_ohm_per_km", "c_nf_per_km"),
    "trafo": ("sn_mva", "vn_hv_kv", "vn_lv_kv", "vk_percent", "vkr_percent"),
    "load": ("p_mw", "q_mvar", "scaling"),
    "sgen": ("p_mw", "q_mvar", "scaling"),
    "gen": ("p_mw", "vm_pu", "scaling"),
    "ext_grid": ("vm_pu",),
}


def read_pandapower(written: Document, file: str, *, reactive_limits: bool = False) -> NetworkModel:
    return _read(written, file, reactive_limits)[0]


def convert(document: Document, file: str, notes: list[str]) -> tuple[Dataset, Labels, float]:
    """The network as power-grid-model's input, in which nothing controls voltage."""
    model, labels = _read(document, file, reactive_limits=False)
    notes += model.notes
    return dict(json_deserialize(model.dataset)), labels, model.frequency_hz


def _read(written: Document, file: str, reactive_limits: bool) -> tuple[NetworkModel, Labels]:
    document = pandapower_net.unwrapped(written)
    if not pandapower_net.is_table(document.get("bus")):
        raise ValueError("it has no table of buses")
    source = pandapower_net.essentials(document)
    if reactive_limits:
        saved = pandapower_net.unwrapped(source.get("user_pf_options")) or {}
        source["user_pf_options"] = saved | {"enforce_q_lims": True}
    given = pandapower_net.opened(source)
    _check(given, file)
    try:
        compiled = compile_network(given, json.dumps(source))
    except ppException as error:
        raise BadInput(UNSOLVED, where=file) from error
    if not compiled.spans:
        raise BadInput(NO_BRANCHES, where=file)
    dataset, labels = as_native(compiled), _labels(given.net, compiled)
    added = {int(n) for kind in ("node", "generic_branch") for n in dataset[kind]["id"]}
    model = NetworkModel(
        dataset=json_serialize(dataset, DatasetType.input, use_compact_list=True, indent=-1),
        frequency_hz=float(given.net.f_hz),
        names={number: [f"inner part {number}"] for number in added} | names_of(labels),
        notes=omissions(document, given),
        compiled=compiled,
    )
    if cause := why_not_quick(model, given):
        note = f"pandapower itself runs every study, which is far slower, because {cause}"
        return model.but(notes=[*model.notes, note]), labels
    return by_engine(model, quick=True), labels


def _check(given: Opened, file: str) -> None:
    """What pandapower would fail on with no word of the row."""
    net, faults = given.net, list[tuple[str, Any, str]]()
    for name in sorted(pandapower_net.modelled_tables().intersection(net)):
        for column in (each for each in BUS_COLUMNS if each in net[name]):
            loose = net[name][column][~net[name][column].isin(net.bus.index)]
            faults += [
                (name, at, f"its {column}, {bus}, is not a bus") for at, bus in loose.items()
            ]
    for name, columns in NEEDED.items():
        rows = net[name][net[name].in_service.astype(bool)]
        for column in columns:
            faults += [(name, at, f"it has no {column}") for at in rows.index[rows[column].isna()]]
    lines = net.line[net.line.in_service.astype(bool)]
    shorted = lines.length_km * (lines.r_ohm_per_km.abs() + lines.x_ohm_per_km.abs()) == 0
    faults += [("line", at, "it has no impedance; make it a switch") for at in lines.index[shorted]]
    if faults:
        raise ManyFaults([BadInput(why, where=f"{file} {name}:{at}") for name, at, why in faults])
    if not (net.ext_grid.in_service.any() or (net.gen.in_service & net.gen.slack).any()):
        raise BadInput(NO_SOURCE, where=file)


def _labels(net: Any, compiled: Compiled) -> Labels:
    layout = compiled.layout()
    numbers, elements = [*layout.bus_ids, *layout.branch_ids], [*layout.buses, *layout.branches]
    names = {table: net[table]["name"].to_dict() for table in {table for table, _ in elements}}
    return {
        number: (
            "" if pd.isna(name := names[table][at]) else str(name),
            KINDS.get(table, table),
            at,
        )
        for number, (table, at) in zip(numbers, elements, strict=True)
    }
