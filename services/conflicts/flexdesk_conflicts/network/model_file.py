"""Reads a network model, as power-grid-model or pandapower JSON."""

import json
from collections import Counter
from typing import Any

from power_grid_model import DatasetType
from power_grid_model.errors import PowerGridError
from power_grid_model.utils import json_deserialize, json_serialize

from flexdesk_conflicts.grid.flows import CIRCUITS, Dataset, Grid
from flexdesk_conflicts.grid.hierarchy import name_key
from flexdesk_conflicts.grid.models import NetworkModel
from flexdesk_conflicts.int009.reading import json_text, parsed_json
from flexdesk_conflicts.network.model_checks import Labels, check
from flexdesk_shared.errors import BadInput


def read_model(data: bytes, file: str) -> NetworkModel:
    document = parsed_json(json_text(data) or "null", file)
    if not isinstance(document, dict) or not {"_object", "data", "bus"} & set(document):
        raise BadInput("it is not power-grid-model JSON, nor pandapower JSON", where=file)
    notes: list[str] = []
    try:
        if "data" in document:
            dataset, labels, frequency_hz = *_native(document), 50.0
        else:
            from flexdesk_conflicts.network.from_pandapower import convert

            dataset, labels, frequency_hz = convert(document, file, notes)
        check(dataset, labels, file)
        written = json_serialize(dataset, DatasetType.input, use_compact_list=True, indent=-1)
        model = NetworkModel(dataset=written, frequency_hz=frequency_hz, names=_names(labels))
        unrated = Grid(model).unrated
    except (PowerGridError, LookupError, TypeError, ValueError, AttributeError) as error:
        cause = " ".join(str(error).split())[:300]
        raise BadInput(f"the model cannot be read: {cause}", where=file) from error
    if unrated:
        notes.append(f"{len(unrated)} branches have no rating, such as {unrated[0]}")
    return model.but(notes=notes)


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


def _names(labels: Labels) -> dict[int, list[str]]:
    """A name that two buses share, or two branches, names neither."""
    uses = Counter((kind == "bus", name_key(name)) for name, kind, _ in labels.values())
    return {
        number: [name] * (bool(name) and uses[kind == "bus", name_key(name)] == 1)
        + [f"{kind} {index}", str(index)]
        for number, (name, kind, index) in labels.items()
    }
