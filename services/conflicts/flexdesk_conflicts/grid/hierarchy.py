"""The hierarchy that both sides share. A node is its path down from a grid supply point."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from flexdesk_shared.fields import Exact, Model
from flexdesk_shared.tables.grid import quoted

Path = tuple[str, ...]
JOINT = " > "


class Node(Model):
    path: Path
    """From its GSP down to itself."""
    limit_mw: Exact | None = None
    connected_to: tuple[str, ...] = ()
    """The GSPs to which this GSP is directly connected."""


def name_key(name: str) -> str:
    """Letter case and spacing never tell two names apart."""
    return ">".join(" ".join(part.split()) for part in name.casefold().split(">"))


class Hierarchy:
    def __init__(self, nodes: Iterable[Node] = ()) -> None:
        self.nodes = list(nodes)
        self.limits_mw: dict[str, Decimal] = {}
        self._neighbours: dict[str, set[str]] = defaultdict(set)
        self._called: dict[str, list[Path]] = defaultdict(list)
        for node in self.nodes:
            for depth in range(len(node.path)):
                self._called[name_key(JOINT.join(node.path[depth:]))].append(node.path)
            gsp = node.path[0]
            if len(node.path) == 1 and node.limit_mw is not None:
                self.limits_mw[gsp] = node.limit_mw
            for other in node.connected_to:
                self._neighbours[gsp].add(other)
                self._neighbours[other].add(gsp)

    def find(self, location: str) -> Path | None:
        """None if no node has that name, or several have."""
        paths = self._called.get(name_key(location), [])
        return paths[0] if len(paths) == 1 else None

    def why_not(self, location: str) -> str:
        if paths := self._called.get(name_key(location)):
            choices = " or ".join(f'"{self.name_of(path)}"' for path in paths)
            return f"the location {quoted(location)} is ambiguous; write {choices}"
        return f"the location {quoted(location)} is unknown: it is not in the hierarchy"

    def name_of(self, path: Path) -> str:
        """The node's name, after as many of its parents as it takes to tell it apart."""
        names = (JOINT.join(path[depth:]) for depth in reversed(range(len(path))))
        return next((name for name in names if self.find(name) == path), JOINT.join(path))

    def near(self, gsp: str) -> set[str]:
        """The GSP, and those that are directly connected to it."""
        return {gsp, *self._neighbours.get(gsp, ())}
