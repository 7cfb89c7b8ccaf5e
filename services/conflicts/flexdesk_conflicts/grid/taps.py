"""Tap controllers, which step just as pandapower's do, so that both stop on the same tap."""

from collections.abc import Sequence

import numpy as np

from flexdesk_conflicts.grid.cases import Fault, Floats
from flexdesk_conflicts.grid.compiled import TapChanger
from flexdesk_conflicts.grid.wiring import Phasors, phasors

MOST_ROUNDS = 30
"""Controllers that are still moving after so many are hunting, and the case has no solution."""


class Taps:
    def __init__(self, changers: Sequence[TapChanger]) -> None:
        self._changers = changers
        self.start: Floats = np.array([each.position for each in changers])
        self.levels = sorted({each.control.level for each in changers})
        self._tables = [
            {span: phasors(table) for span, table in each.admittances.items()} for each in changers
        ]

    def step(
        self, level: float, fault: Fault, voltage_pu: Floats, positions: Floats, spans: Phasors
    ) -> bool:
        """Moves that level's taps once, in `positions` and `spans`. Says whether any moved."""
        moved = False
        for at, each in enumerate(self._changers):
            if each.control.level == level and each.control.element not in fault.opens:
                wanted = positions[at] + _steps(each, float(voltage_pu[each.bus]))
                wanted = min(max(wanted, each.positions[0]), each.positions[-1])
                if wanted != positions[at]:
                    positions[at], moved = wanted, True
                    self._set(at, wanted, spans)
        return moved

    def _set(self, changer: int, position: float, spans: Phasors) -> None:
        """Between two taps, as a continuous controller leaves it, the admittances are blended by
        ratio. A straight blend would make up a shunt."""
        known = self._changers[changer].positions
        below = min(int(position - known[0]), len(known) - 2)
        part = (position - known[below]) / (known[below + 1] - known[below])
        for span, table in self._tables[changer].items():
            spans[span] = table[below] * (table[below + 1] / table[below]) ** part


def _steps(changer: TapChanger, voltage_pu: float) -> float:
    """A dead bus's voltage is NaN, which asks for none."""
    control = changer.control
    if control.tolerance is None:
        raising = (voltage_pu < control.least_pu) - (voltage_pu > control.most_pu)
        return raising if changer.steps_per_pu > 0 else -raising
    if abs(1 - control.least_pu / voltage_pu) >= control.tolerance:
        return (control.least_pu - voltage_pu) * changer.steps_per_pu
    return 0
