"""Reads the command's files, and runs detection on them."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from flexdesk_conflicts.detection.entries import ServiceSlot, asset_keys, in_force
from flexdesk_conflicts.detection.models import Finding
from flexdesk_conflicts.detection.policy import PolicyName, Terms
from flexdesk_conflicts.detection.rules import PowerFlow, Setting, detect
from flexdesk_conflicts.detection.runs import findings_of
from flexdesk_conflicts.grid.hierarchy import Hierarchy
from flexdesk_conflicts.grid.models import BaseLoad, BusOfLocation, DoubleFault
from flexdesk_conflicts.grid.siting import Siting
from flexdesk_conflicts.int009.models import Service
from flexdesk_conflicts.int009.reading import read_lines
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_shared import logs
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal, Unclear
from flexdesk_shared.fields import Model
from flexdesk_shared.messages.conflicts import Side
from flexdesk_shared.tables import files
from flexdesk_shared.tables.dates import DateHints, DateOrder
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions, read_file
from flexdesk_shared.validation import cause_of, place_of

T = TypeVar("T")


class Inputs(Model):
    dso: Path
    eso: Path
    hierarchy: Path
    network: Path | None = None
    buses: Path | None = None
    base_load: Path | None = None
    double_faults: Path | None = None
    policy: PolicyName | None = None
    exclusive: list[str] = []
    product: list[str] = []
    terms: Path | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None


def check_files(inputs: Inputs) -> tuple[list[Finding], Refusal | None]:
    """The findings; and a refusal that names the rows which could not be fully checked."""
    terms = _terms(inputs)
    tree = inputs.hierarchy
    hierarchy = read_hierarchy(files.load(tree), tree.name, inputs.decimal)
    dso, eso = _entries(inputs.dso, "dso", inputs), _entries(inputs.eso, "eso", inputs)
    exclusive = asset_keys(name for given in inputs.exclusive for name in given.split("|"))
    for name in sorted(exclusive.difference(*(entry.keys for entry in (*dso, *eso)))):
        _warn(f'--exclusive: neither file has a service of "{name}"')
    hits = detect(dso, eso, Setting(hierarchy, terms, exclusive, (), _model(inputs, hierarchy)))
    unchecked: list[Refusal] = [
        BadInput(hit.summary + _remedy(hit.summary), where=entry.place)
        for hit in hits
        if hit.kind == "unchecked" and (entry := hit.dso or hit.eso)
    ]
    return findings_of(hits), ManyFaults(unchecked) if unchecked else None


def _remedy(cause: str) -> str:
    return " with --product NAME=TYPE" if cause.startswith("the product") else ""


def _warn(text: str) -> None:
    print(text, file=sys.stderr)


def _assuming_day_first(read: Callable[[DateOrder | None], T], inputs: Inputs) -> T:
    """Reads a file, taking ambiguous dates as day first.

    Both sides are British, and this command changes nothing, so it may assume and say so.
    """
    try:
        return read(inputs.dates)
    except Unclear as doubt:
        if doubt.option != "dates":
            raise
        _warn(f"{doubt.where}: dates were read day first; if that is wrong, pass --dates mdy")
        return read("dmy")


def _entries(path: Path, sender: Side, inputs: Inputs) -> list[ServiceSlot]:
    data = files.load(path)
    lines = _assuming_day_first(
        lambda dates: read_lines(data, path.name, sender, dates, inputs.decimal), inputs
    )
    if lines and not isinstance(lines[0].item, Service):
        raise BadInput("this is an amend file; give a flexibility services file", where=path.name)
    return in_force(lines)


def _terms(inputs: Inputs) -> Terms:
    where = inputs.terms.name if inputs.terms else ""
    try:
        written = files.load(inputs.terms) if inputs.terms else b"{}"
        terms = Terms.model_validate_json(written.removeprefix(b"\xef\xbb\xbf"), extra="forbid")
        where = "--product"
        named = dict(given.partition("=")[::2] for given in inputs.product)
        products = Terms.model_validate({"products": named}).products
    except ValidationError as error:
        raise ManyFaults(
            [BadInput(f"{place_of(e['loc'])}: {cause_of(e)}", where=where) for e in error.errors()]
        ) from error
    return terms.but(policy=inputs.policy or terms.policy, products=terms.products | products)


def _model(inputs: Inputs, hierarchy: Hierarchy) -> PowerFlow | None:
    if inputs.network is None:
        if inputs.buses or inputs.base_load or inputs.double_faults:
            cause = "--buses, --base-load and --double-faults describe a model; give one"
            raise BadInput(cause, where="--network")
        return None
    from flexdesk_conflicts.detection.by_power_flow import ByPowerFlow
    from flexdesk_conflicts.grid.flows import Grid
    from flexdesk_conflicts.network.model_file import read_model

    logs.configure("error", sys.stderr)  # Nothing but the result may reach standard output.
    model = read_model(files.load(inputs.network), inputs.network.name)
    pairs = read_file(inputs.double_faults, DoubleFault) if inputs.double_faults else []
    grid = Grid(model, [row.value for row in pairs])
    bus_rows = read_file(inputs.buses, BusOfLocation) if inputs.buses else []
    buses = [row.value for row in bus_rows]
    load_rows = _assuming_day_first(
        lambda dates: (
            read_file(path, BaseLoad, Conventions(dates=DateHints(dates), decimal=inputs.decimal))
            if (path := inputs.base_load)
            else []
        ),
        inputs,
    )
    siting = Siting(grid, hierarchy, buses, [row.value for row in load_rows])
    siting.check(bus_rows)
    siting.check(load_rows)
    siting.check(pairs)
    for note in (*model.notes, *siting.notes):
        _warn(f"{inputs.network.name}: {note}")
    return ByPowerFlow(siting)
