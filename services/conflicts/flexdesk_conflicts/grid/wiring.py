"""A compiled model's admittance matrix, and what a fault leaves of it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components

from flexdesk_conflicts.grid.cases import Element, Fault, Flags
from flexdesk_conflicts.grid.compiled import Compiled

Places = NDArray[np.intp]
Phasors = NDArray[np.complex128]


def phasors(pairs: Iterable[Any]) -> Phasors:
    """Complex numbers, from pairs that are nested to any depth."""
    return np.array(list(pairs), float).view(np.complex128)[..., 0]


def summed(places: Places, values: Phasors, size: int) -> Phasors:
    totals = np.zeros(size, np.complex128)
    np.add.at(totals, places, values)
    return totals


def _groups(count: int, ends: Places) -> Places:
    """A number for each point, which it shares with all that these join it to."""
    graph = csr_matrix((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (count, count))
    groups: Places = connected_components(graph, directed=False)[1].astype(np.intp)
    return groups


@dataclass(frozen=True)
class Nodes:
    """Points that closed switches join are one node of the matrix."""

    of_point: Places
    count: int
    entries: Places
    """Where in the matrix's data each span's four admittances go, and then each point's shunt."""
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]

    def matrix(self) -> Any:
        data = np.zeros(len(self.rows), np.complex128)
        return csc_matrix((data, self.rows, self.columns), (self.count, self.count))


@dataclass(frozen=True)
class Cut:
    """What a fault takes away."""

    links: tuple[int, ...]
    spans: Places
    points: Places
    """Those that are dead. Spans that touch one are among `spans`."""


class Wiring:
    def __init__(self, model: Compiled) -> None:
        self.ends: Places = np.array([s.ends for s in model.spans], np.intp).reshape(-1, 2)
        self._links = model.links
        self._points = len(model.points)
        self._slack: Flags = np.array([p.holds == "slack" and p.live for p in model.points])
        self._spans_of: dict[Element, list[int]] = defaultdict(list)
        for at, span in enumerate(model.spans):
            self._spans_of[span.element].append(at)
        # Every study runs the same faults, and most faults open no switch.
        self.cut = lru_cache(maxsize=4 * (self._points + len(self.ends)))(self._cut)
        self.nodes = lru_cache(maxsize=256)(self._nodes)

    def _closed(self, opened: tuple[int, ...]) -> Places:
        closed = [ends for index, ends in self._links.items() if index not in opened]
        return np.array(closed, np.intp).reshape(-1, 2)

    def _cut(self, fault: Fault) -> Cut:
        links = tuple(n for kind, n in fault.opens if kind == "switch" and n in self._links)
        out = np.zeros(len(self.ends), np.bool_)
        out[[at for each in fault.opens for at in self._spans_of.get(each, ())]] = True
        island = _groups(self._points, np.vstack([self.ends[~out], self._closed(links)]))
        sources = self._slack.copy()
        sources[list(fault.buses)] = False
        fed = np.zeros(self._points, np.bool_)
        fed[island[sources]] = True
        dead = ~fed[island]
        return Cut(links, np.flatnonzero(out | dead[self.ends[:, 0]]), np.flatnonzero(dead))

    def _nodes(self, opened: tuple[int, ...]) -> Nodes:
        of_point = _groups(self._points, self._closed(opened))
        count, ends = int(of_point.max()) + 1, of_point[self.ends]
        rows = np.concatenate([ends[:, [0, 0, 1, 1]].ravel(), of_point])
        columns = np.concatenate([ends[:, [0, 1, 0, 1]].ravel(), of_point])
        filled, entries = np.unique(columns * count + rows, return_inverse=True)
        starts = np.searchsorted(filled, np.arange(count + 1) * count)
        return Nodes(
            of_point, count, entries, (filled % count).astype(np.int32), starts.astype(np.int32)
        )
