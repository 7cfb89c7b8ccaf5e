"""A pandapower network as pandapower compiled it: plain numbers, which need no pandapower to solve.

Powers are in MW and Mvar, and admittances are per unit on 1 MVA. A point is a bus of the file, or
one that pandapower adds, such as a star point or the open end of a line. The buses come first.
"""

from typing import Literal

import numpy as np

from flexdesk_conflicts.grid.cases import Element, Layout
from flexdesk_shared.fields import Model
from flexdesk_shared.money import WATTS_PER_MW

Pair = tuple[float, float]
"""A complex number, or a figure for active power and one for reactive."""
Admittances = tuple[Pair, Pair, Pair, Pair]
"""From to from, from to to, to to from, and to to to."""
BRANCH_TABLES = ("line", "trafo", "trafo3w", "impedance")


class Point(Model):
    kv: float
    live: bool
    """In the intact network. A fault brings nothing to life."""
    holds: Literal["nothing", "voltage", "slack"] = "nothing"
    voltage: Pair = (1, 0)
    """As solved intact. A slack keeps it, and a generator keeps its size."""
    generation: Pair = (0, 0)
    """Of generators that control voltage."""
    drawn: Pair = (0, 0)
    """By everything else, at nominal voltage, less what static generators give."""
    load: Pair = (0, 0)
    """The part of that which a base load replaces."""
    by_current: Pair = (0, 0)
    by_impedance: Pair = (0, 0)
    """The shares of what is drawn that go with the voltage, and with its square."""
    shunt: Pair = (0, 0)


class Bus(Model):
    index: int
    least_pu: float | None
    most_pu: float | None
    generation_mw: float


class Branch(Model):
    element: Element
    rating_mva: float | None
    row: int
    """The file's row, of which it may be one circuit among several in parallel."""


class Span(Model):
    """Two points and what joins them. A three-winding transformer has three."""

    element: Element
    ends: tuple[int, int]
    admittances: Admittances
    percent_per_pu: Pair = (0, 0)
    """The loading that one unit of current gives, at each end."""
    feeds: bool = False
    """Whether it is a transformer that feeds its second end."""


class TapControl(Model):
    """One of pandapower's discrete or continuous tap controllers."""

    element: Element
    side: str
    level: float = 0
    least_pu: float
    most_pu: float
    """For a continuous one, both are its set-point."""
    tolerance: float | None = None
    """Only a continuous one has it."""


class TapChanger(Model):
    control: TapControl
    bus: int
    position: float
    steps_per_pu: float
    """The taps that raise the bus by one per unit. It is negative where lower taps raise it."""
    positions: list[float]
    admittances: dict[int, list[Admittances]]
    """For each of the transformer's spans, at each of those positions."""


class Compiled(Model):
    source: str
    """The file's tables that bear on power flow, from which pandapower can solve it again."""
    quick: bool
    """Whether solving the numbers below was found to give what pandapower gives."""
    buses: list[Bus]
    branches: list[Branch]
    points: list[Point]
    spans: list[Span]
    links: dict[int, tuple[int, int]]
    """The buses that each closed switch with no impedance joins."""
    taps: list[TapChanger] = []

    def layout(self) -> Layout:
        count = len(self.buses)
        ends: dict[Element, list[int]] = {each.element: [] for each in self.branches}
        for span in self.spans:
            ends.setdefault(span.element, []).extend(end for end in span.ends if end < count)
        points = self.points[:count]
        return Layout(
            bus_ids=list(range(count)),
            branch_ids=list(range(len(self.points), len(self.points) + len(self.branches))),
            buses=[("bus", bus.index) for bus in self.buses],
            branches=[each.element for each in self.branches],
            rows=[(each.element[0], each.row) for each in self.branches],
            ends=ends | {("switch", index): list(buses) for index, buses in self.links.items()},
            nominal_kv=np.array([point.kv for point in points]),
            voltage_limits_pu=np.array([(b.least_pu, b.most_pu) for b in self.buses], float),
            rating_va=WATTS_PER_MW * np.array([each.rating_mva for each in self.branches], float),
            load_w=WATTS_PER_MW * np.array([point.load[0] for point in points]),
            generation_w=WATTS_PER_MW * np.array([bus.generation_mw for bus in self.buses]),
            fed_buses={at for at, point in enumerate(points) if point.holds == "slack"}
            | {span.ends[1] for span in self.spans if span.feeds and span.ends[1] < count},
        )
