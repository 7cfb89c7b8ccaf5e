"""What a study asks of an engine, and what it gets back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Injections = tuple[tuple[int, float], ...]
"""Watts of export at buses, which are counted from 0 in the model's order."""
Demands = tuple[tuple[int, float, float], ...]
"""Watts and vars at buses, in place of the model's own loads there."""
Element = tuple[str, int]
"""Its kind and its number, as the model's file has them."""


@dataclass(frozen=True)
class Fault:
    name: str | None
    """None for the intact network."""
    opens: tuple[Element, ...] = ()
    bus: int | None = None
    other_buses: tuple[int, ...] = ()
    """Where more than one busbar is out."""

    @property
    def buses(self) -> tuple[int, ...]:
        return () if self.bus is None else (self.bus, *self.other_buses)

    def plus(self, other: "Fault") -> "Fault":
        """Both at once."""
        buses = tuple(dict.fromkeys(self.buses + other.buses))
        return Fault(
            " and ".join(each.name for each in (self, other) if each.name) or None,
            tuple(dict.fromkeys(self.opens + other.opens)),
            buses[0] if buses else None,
            buses[1:],
        )


INTACT = Fault(None)


@dataclass(frozen=True)
class Layout:
    """A model's buses and branches, in the order of a study's columns."""

    bus_ids: list[int]
    branch_ids: list[int]
    """Both are keys of the model's `names`."""
    buses: list[Element]
    branches: list[Element]
    rows: list[Element]
    """The file's row for each branch, which circuits in parallel share."""
    ends: dict[Element, list[int]]
    """The buses to which each branch and each closed switch is connected."""
    nominal_kv: Floats
    voltage_limits_pu: Floats
    """The least and the most for each bus. NaN where the model gives none."""
    rating_va: Floats
    """Of each branch, at its nominal voltage. NaN where it has none."""
    load_w: Floats
    generation_w: Floats
    fed_buses: set[int]
    """Those with a source, or with a transformer above them."""


@dataclass(frozen=True)
class Flows:
    """Each array has a row for each case. Where a case did not converge, its figures are NaN."""

    loading: Floats
    """Of each branch, by current, as a percentage of its rating."""
    apparent_va: Floats
    active_w: Floats
    """Into each branch at its first end."""
    infeed_w: Floats
    """Into each bus from sources and from transformers above it."""
    converged: Flags
    voltage_pu: Floats = field(default_factory=lambda: np.empty((0, 0)), kw_only=True)
    """Of each bus. NaN where it is dead."""

    @classmethod
    def unsolved(cls, cases: int, layout: Layout) -> Self:
        """For an engine to fill in."""
        loading, apparent_va, active_w = np.full((3, cases, len(layout.branches)), np.nan)
        infeed_w, voltage_pu = np.full((2, cases, len(layout.buses)), np.nan)
        converged = np.zeros(cases, np.bool_)
        return cls(loading, apparent_va, active_w, infeed_w, converged, voltage_pu=voltage_pu)


@dataclass(frozen=True)
class Study(Flows):
    islanded: Flags
    """Whether load or a service is cut off, other than at a busbar that is itself the fault."""
    lost_w: Floats = field(default_factory=lambda: np.empty(0), kw_only=True)
    """The load that is cut off, and that the intact network supplies."""


class Engine(Protocol):
    layout: Layout

    def under(self, faults: Sequence[Fault], injections: Injections, demands: Demands) -> Flows:
        """A row for each fault. Tap controllers run in each, from the model's own positions."""

    def with_each(
        self, changes: Injections, injections: Injections, demands: Demands, fault: Fault
    ) -> Flows:
        """A row as things are, and then a row with each change alone and the taps held."""


def added_va(buses: int, injections: Injections, demands: Demands) -> NDArray[np.complex128]:
    """What the services and the base load together export at each bus."""
    added = np.zeros(buses, np.complex128)
    for bus, watts, vars_ in demands:
        added[bus] -= complex(watts, vars_)
    for bus, watts in injections:
        added[bus] += watts
    return added
