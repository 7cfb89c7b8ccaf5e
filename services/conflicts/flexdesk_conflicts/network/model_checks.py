"""Checks that a network model can be solved, and names what is wrong with it."""

from collections import Counter
from typing import Any

import numpy as np
from power_grid_model import CalculationType
from power_grid_model.validation import validate_input_data

from flexdesk_conflicts.grid.hierarchy import name_key
from flexdesk_conflicts.grid.native import CIRCUITS, Dataset
from flexdesk_shared.errors import BadInput, ManyFaults

Labels = dict[int, tuple[str, str, int]]
"""By ID: the name that the file gives, if any; the kind of thing; and its number in the file."""
NO_SOURCE = "the model has no source, or external grid, in service"
NO_BRANCHES = "the model has no lines or transformers"
UNSOLVED = (
    "its power flow does not converge even with the network intact; "
    "check its loads, impedances and tap controllers"
)


def names_of(labels: Labels) -> dict[int, list[str]]:
    """A name that two buses share, or two branches, names neither."""
    uses = Counter((kind == "bus", name_key(name)) for name, kind, _ in labels.values())
    return {
        number: [name] * (bool(name) and uses[kind == "bus", name_key(name)] == 1)
        + [f"{kind} {index}", str(index)]
        for number, (name, kind, index) in labels.items()
    }


def check(dataset: Dataset, labels: Labels, file: str) -> None:
    if "source" not in dataset or not dataset["source"]["status"].any():
        raise BadInput(NO_SOURCE, where=file)
    if not any(len(dataset.get(kind, ())) for kind in CIRCUITS):
        raise BadInput(NO_BRANCHES, where=file)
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
