"""Reads a network model, as power-grid-model or pandapower JSON."""

import json
from typing import Any

from power_grid_model import ComponentType, DatasetType, initialize_array
from power_grid_model.errors import PowerGridError
from power_grid_model.utils import json_deserialize, json_serialize

from flexdesk_conflicts.grid.cases import INTACT
from flexdesk_conflicts.grid.flows import Grid
from flexdesk_conflicts.grid.models import NetworkModel
from flexdesk_conflicts.grid.native import CIRCUITS, Dataset
from flexdesk_conflicts.network.model_checks import UNSOLVED, Labels, check, names_of
from flexdesk_shared.errors import BadInput
from flexdesk_shared.tables.grid import quoted
from flexdesk_shared.tables.json_files import json_text, parsed_json

UNREADABLE = (
    *(PowerGridError, LookupError, TypeError, ValueError, AttributeError, ArithmeticError),
    *(UserWarning, NotImplementedError, RecursionError),
)
"""pandapower raises a warning for much that is wrong with a network."""
UNBALANCED = ("asym_load", "asym_gen", "asym_line")


def read_model(data: bytes, file: str, *, reactive_limits: bool = False) -> NetworkModel:
    document = parsed_json(json_text(data) or "null", file)
    if not isinstance(document, dict) or not {"_object", "data", "bus"} & set(document):
        raise BadInput("it is not power-grid-model JSON, nor pandapower JSON", where=file)
    try:
        if "data" in document:
            model = _read_native(document, file)
        else:
            from flexdesk_conflicts.network.from_pandapower import read_pandapower

            model = read_pandapower(document, file, reactive_limits=reactive_limits)
        grid = Grid(model)
        is_solved = grid.under([INTACT]).converged[0]
    except UNREADABLE as error:
        cause = " ".join(str(error).split())[:300]
        cause = f"it has no {cause}" if isinstance(error, KeyError) else cause
        raise BadInput(f"the model cannot be read: {cause}", where=file) from error
    if not is_solved:
        raise BadInput(UNSOLVED, where=file)
    if unrated := grid.unrated:
        some = f"{unrated[0]} and {len(unrated) - 1} more" if unrated[1:] else unrated[0]
        note = f"a branch with no rating is not checked for overload ({some})"
        return model.but(notes=[*model.notes, note])
    return model


def _read_native(document: dict[str, Any], file: str) -> NetworkModel:
    dataset, labels = _native(document)
    check(dataset, labels, file)
    written = json_serialize(dataset, DatasetType.input, use_compact_list=True, indent=-1)
    return NetworkModel(dataset=written, names=names_of(labels), notes=_omissions(document))


def _omissions(document: dict[str, Any]) -> list[str]:
    """The library passes over an attribute that it does not know, such as a misspelt one."""
    notes = []
    for kind, rows in ((kind, rows) for kind, rows in document["data"].items() if rows):
        if kind.endswith("_sensor") or kind in ("fault", "voltage_regulator"):
            notes.append(f"{quoted(kind)} is not modelled")
        elif kind in UNBALANCED:
            notes.append(f"{quoted(kind)} is studied as balanced")
        given = {name for row in rows if isinstance(row, dict) for name in row}
        known = initialize_array("input", ComponentType(kind), 0).dtype.names or ()
        if unknown := sorted(given.difference(known)):
            names = ", ".join(map(quoted, unknown))
            notes.append(f"these attributes of {quoted(kind)} are not modelled: {names}")
    return notes


def _native(document: dict[str, Any]) -> tuple[Dataset, Labels]:
    if document.get("type") != "input" or document.get("is_batch"):
        raise ValueError("it must be one input dataset, and not an update, a result or a batch")
    given = {
        row["id"]: str(row.pop("name", None) or "")
        for rows in document["data"].values()
        for row in rows
        if isinstance(row, dict)
    }
    dataset: Dataset = dict(json_deserialize(json.dumps(document)))
    labels = {
        number: (given.get(number, ""), "bus" if kind == "node" else kind.replace("_", " "), number)
        for kind in ("node", *CIRCUITS)
        if kind in dataset
        for number in dataset[kind]["id"].tolist()
    }
    return dataset, labels
