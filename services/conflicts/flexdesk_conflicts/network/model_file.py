"""Reads a network model, as power-grid-model or pandapower JSON."""

import json
from collections import Counter
from typing import Any

import numpy as np
from power_grid_model import CalculationType, DatasetType
from power_grid_model.errors import PowerGridError
from power_grid_model.utils import json_deserialize, json_serialize
from power_grid_model.validation import validate_input_data

from flexdesk_conflicts.exchange.reading import json_text, parsed_json
from flexdesk_conflicts.network.flows import CIRCUITS, Dataset, Grid
from flexdesk_conflicts.network.hierarchy import name_key
from flexdesk_conflicts.network.models import NetworkModel
from flexdesk_shared.errors import BadInput, ManyFaults

Labels = dict[int, tuple[str, str, int]]
"""By ID: the name that the file gives, if any; the kind of thing; and its number in the file."""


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


def check(dataset: Dataset, labels: Labels, file: str) -> None:
    if "source" not in dataset or not dataset["source"]["status"].any():
        raise BadInput("the model has no source, or external grid, in service", where=file)
    if not any(len(dataset.get(kind, ())) for kind in CIRCUITS):
        raise BadInput("the model has no lines or transformers", where=file)
    shown = {number: f"{kind} {index}" for number, (_, kind, index) in labels.items()}
    if errors := validate_input_data(_on_usual_bases(dataset), CalculationType.power_flow):
        raise ManyFaults(
            [BadInput(f"{each} ({_some(each.ids or [], shown)})", where=file) for each in errors]
        )


def _on_usual_bases(dataset: Dataset) -> Dataset:
    """A huge nominal rating puts a transformer's impedance over 100%. That solves well enough."""
    if "transformer" not in dataset:
        return dataset
    rows = dataset["transformer"].copy()
    excess = np.maximum(rows["uk"] / 0.9, 1)
    for field in ("uk", "uk_min", "uk_max", "pk", "pk_min", "pk_max"):
        rows[field] /= excess
    return dataset | {"transformer": rows}


def _some(ids: list[Any], shown: dict[int, str]) -> str:
    numbers = (each[-1] if isinstance(each, tuple) else each for each in ids[:5])
    return ", ".join(shown.get(number, f"ID {number}") for number in numbers)


def _names(labels: Labels) -> dict[int, list[str]]:
    """A name that two buses share, or two branches, names neither."""
    uses = Counter((kind == "bus", name_key(name)) for name, kind, _ in labels.values())
    return {
        number: [name] * (bool(name) and uses[kind == "bus", name_key(name)] == 1)
        + [f"{kind} {index}", str(index)]
        for number, (name, kind, index) in labels.items()
    }
