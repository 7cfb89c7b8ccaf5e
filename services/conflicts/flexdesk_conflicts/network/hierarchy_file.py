"""Reads a hierarchy: as node and parent, or as the GSP, BSP and primary that operators publish."""

import re
from collections import defaultdict
from typing import Annotated

from pydantic import BeforeValidator, Field, create_model

from flexdesk_conflicts.grid.hierarchy import JOINT, Hierarchy, Node, Path, name_key
from flexdesk_conflicts.int009.models import Megawatts
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal
from flexdesk_shared.fields import Model, Name, Text
from flexdesk_shared.tables.files import headings_in
from flexdesk_shared.tables.grid import NO_VALUE, heading_key, quoted
from flexdesk_shared.tables.numbers import DecimalMark
from flexdesk_shared.tables.records import Conventions, Row, read_rows

DEEPEST = 32
LEVELS = {
    "gsp": ("Grid Supply Point", "GSP", "GSP name"),
    "bsp": ("Bulk Supply Point", "BSP", "BSP name"),
    "primary": ("Primary Substation", "Primary", "Primary name"),
}

_Blank = BeforeValidator(lambda text: None if str(text).lower() in NO_VALUE else text)


class _Limited(Model):
    limit_mw: Megawatts | None = None
    connected_to: Annotated[Text | None, _Blank] = None


class _Child(_Limited):
    node: Name
    parent: Annotated[Text | None, _Blank] = None


class _Levels(_Limited):
    gsp: Name
    bsp: Annotated[Name | None, _Blank] = None
    primary: Annotated[Name | None, _Blank] = None


def read_hierarchy(data: bytes, file: str, decimal: DecimalMark | None = None) -> Hierarchy:
    conventions = Conventions(decimal=decimal)
    headings = headings_in(data, file)
    columns = {
        level: name
        for level, names in LEVELS.items()
        for name in reversed(names)
        if heading_key(name) in headings
    }
    if {"node", "parent"} <= headings:
        placed = _by_parent(read_rows(data, file, _Child, conventions))
    elif "gsp" in columns and "node" not in headings:
        placed = _by_level(read_rows(data, file, _levels_headed(columns), conventions))
    else:
        raise BadInput(
            "the header needs the columns node and parent, or Grid Supply Point, Bulk Supply "
            "Point and Primary Substation",
            where=file,
        )
    if not placed:
        raise BadInput("it has no nodes", where=file)
    return _assembled(placed)


_Placed = tuple[Path, _Limited, str]


def _levels_headed(columns: dict[str, str]) -> type[_Levels]:
    fields = _Levels.model_fields
    renamed = {
        level: (fields[level].rebuild_annotation(), Field(fields[level].default, alias=heading))
        for level, heading in columns.items()
    }
    model: type[_Levels] = create_model("Levels", __base__=_Levels, **renamed)  # type: ignore[call-overload]
    return model


def _by_level(rows: list[Row[_Levels]]) -> list[_Placed]:
    """A limit or a connection on any row is its GSP's."""
    spelling: dict[str, str] = {}
    placed: list[_Placed] = []
    for row in rows:
        path: Path = ()
        for name in filter(None, (row.value.gsp, row.value.bsp, row.value.primary)):
            name = spelling.setdefault(name_key(name), name)
            # A site that is both a BSP and a primary is published under one name, twice.
            if path[-1:] != (name,):
                path = (*path, name)
                placed.append((path, row.value if len(path) == 1 else _Limited(), row.place))
    return placed


def _by_parent(rows: list[Row[_Child]]) -> list[_Placed]:
    """Works down from the GSPs, so whatever is never reached has no parent or is in a loop."""
    children: dict[str, list[Row[_Child]]] = defaultdict(list)
    for row in rows:
        children[name_key(row.value.parent or "")].append(row)
    spelling = {name_key(row.value.node): row.value.node for row in reversed(rows)}
    paths: dict[int, Path] = {}
    faults: dict[int, str] = {}
    parents: list[Path] = [()]
    seen: set[Path] = set()
    for parent in parents:
        names = [name_key(JOINT.join(parent[depth:])) for depth in range(len(parent) or 1)]
        for row in (row for name in names for row in children.get(name, ())):
            if row.number in paths or len(parent) >= DEEPEST:
                faults[row.number] = _two_parents(row.value, parent)
                continue
            path = paths[row.number] = (*parent, spelling[name_key(row.value.node)])
            if path not in seen:
                seen.add(path)
                parents.append(path)
    for row in rows:
        if row.number not in paths:
            faults.setdefault(row.number, _unreached(row.value, spelling))
    if faults:
        raise ManyFaults(
            [BadInput(faults[row.number], where=row.place) for row in rows if row.number in faults]
        )
    return [(paths[row.number], row.value, row.place) for row in rows]


def _two_parents(child: _Child, parent: Path) -> str:
    if len(parent) >= DEEPEST:
        return f"{quoted(child.node)} is more than {DEEPEST} levels below its GSP"
    return (
        f"the parent {quoted(child.parent or '')} stands in two places; write it with its own "
        f'parent, such as "{JOINT.join(parent[-2:])}"'
    )


def _unreached(child: _Child, spelling: dict[str, str]) -> str:
    parent = quoted(child.parent or "")
    if name_key(child.parent or "").rpartition(">")[2] not in spelling:
        return f"the parent {parent} is unknown: it is not a node of the hierarchy"
    return f"the parent {parent} never leads up to a GSP; look for a loop or cycle"


def _assembled(placed: list[_Placed]) -> Hierarchy:
    gsps = {name_key(path[0]): path[0] for path, _, _ in placed}
    nodes: dict[Path, Node] = {}
    faults: list[Refusal] = []
    for path, given, place in placed:
        node = nodes.get(path) or Node(path=path)
        if given.limit_mw is not None:
            if node.limit_mw not in (None, given.limit_mw):
                faults.append(BadInput(f"{quoted(path[-1])} has two limits", where=place))
            node = node.but(limit_mw=given.limit_mw)
        text = given.connected_to or ""
        for other in [text] if name_key(text) in gsps else re.split(r"[|;,]", text):
            if name_key(other) in gsps:
                node = node.but(connected_to=tuple({*node.connected_to, gsps[name_key(other)]}))
            elif other.strip():
                cause = f"connected_to: {quoted(other.strip())} is not a GSP of the hierarchy"
                faults.append(BadInput(cause, where=place))
        nodes[path] = node
    if faults:
        raise ManyFaults(faults)
    return Hierarchy(nodes.values())
