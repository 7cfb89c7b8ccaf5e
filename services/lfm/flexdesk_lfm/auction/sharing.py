"""The best powers for a cover, once it is settled which lots with a least power are taken.

Each lot covers rows that follow one another, so every corner of this linear programme is in whole
watts, and its dual values are whole too. That lets HiGHS's floating point give an exact answer:
after each aim, whatever has a dual value is fixed, and the next aim moves only what is left.
"""

from collections.abc import Iterator, Sequence
from math import gcd

import highspy
import numpy as np
from numpy.typing import NDArray

from flexdesk_lfm.auction.cover import Cover

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Sharing:
    def __init__(self, cover: Cover) -> None:
        lots = cover.lots
        self.targets_w = np.array(cover.targets_w, float)
        self.most_w = np.array([lot.power_w for lot in lots], float)
        self.least_w = np.array([lot.min_w for lot in lots], float)
        self.lengths = np.array([len(lot.rows) for lot in lots], float)
        step = gcd(*(lot.price for lot in lots)) or 1
        self.costs = np.array([lot.price // step for lot in lots], float) * self.lengths
        self._starts = (np.cumsum(self.lengths) - self.lengths).astype(np.int32)
        self._rows = np.array([row for lot in lots for row in lot.rows], np.int32)
        self._columns = np.arange(len(lots), dtype=np.int32)
        self._row_numbers = np.arange(len(self.targets_w), dtype=np.int32)
        self._no_ceilings = self._ceilings = np.full(len(self.targets_w), np.inf)
        self._aim = np.zeros_like(self.costs)
        self._solver = self.new_solver()

    def new_solver(self, unit_w: float = 1) -> highspy.Highs:
        """With a column for each lot and a row for each target, and no objective."""
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("presolve", "off")
        rows, count, none = len(self.targets_w), len(self.most_w), np.zeros(0, np.int32)
        solver.addRows(
            rows, self.targets_w / unit_w, np.full(rows, np.inf), 0, none, none, np.zeros(0)
        )
        zeros, entries = np.zeros(count), len(self._rows)
        bounds = zeros, self.most_w / unit_w
        solver.addCols(count, zeros, *bounds, entries, self._starts, self._rows, np.ones(entries))
        return solver

    def among(self, taken: Flags) -> Sequence[int] | None:
        """The best powers when only these lots give any. None if they cannot meet the targets."""
        return self.between(self.least_w * taken, self.most_w * taken)

    def cheapest(self, low: Floats, high: Floats) -> Floats | None:
        """Powers of the least cost within some bounds, with no tie broken."""
        solution = self._solve(self.costs, low, high, self._no_ceilings)
        return np.rint(solution.col_value) if solution else None

    def between(self, low: Floats, high: Floats) -> Sequence[int] | None:
        """The best powers within some bounds."""
        low, high, ceilings, powers_w = low.copy(), high.copy(), self._no_ceilings, low
        for aim in self._aims(low, high):
            if not (solution := self._solve(aim, low, high, ceilings)):
                return None
            powers_w = np.rint(solution.col_value)
            fixed, tight = np.abs(solution.col_dual) > 0.5, np.abs(solution.row_dual) > 0.5
            low[fixed] = high[fixed] = powers_w[fixed]
            ceilings = np.where(tight, self.targets_w, ceilings)
            if self._are_determined(low < high, np.isfinite(ceilings)):
                break
        return [int(each) for each in powers_w]

    def _solve(
        self, aim: Floats, low: Floats, high: Floats, ceilings: Floats
    ) -> highspy.HighsSolution | None:
        solver = self._solver
        solver.changeColsBounds(len(low), self._columns, low, high)
        if aim is not self._aim or ceilings is not self._ceilings:
            self._aim, self._ceilings = aim, ceilings
            solver.changeColsCost(len(aim), self._columns, aim)
            solver.changeRowsBounds(  # type: ignore[attr-defined]
                len(ceilings), self._row_numbers, self.targets_w, ceilings
            )
        solver.run()
        is_solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return solver.getSolution() if is_solved else None

    def _aims(self, low: Floats, high: Floats) -> Iterator[Floats]:
        """The least cost, the least energy, and then the most of each lot that is still free."""
        yield self.costs
        yield self.lengths
        for at in range(len(low)):
            if low[at] < high[at]:
                yield -(self._columns == at).astype(float)

    def _are_determined(self, lots: Flags, rows: Flags) -> bool:
        """Whether meeting these rows' targets exactly leaves these lots no freedom."""
        if not lots.any() or lots.sum() > rows.sum():
            return not lots.any()
        firsts, numbers = self._rows[self._starts[lots]], self._row_numbers[rows, None]
        covers = (numbers >= firsts) & (numbers < firsts + self.lengths[lots])
        return bool(np.linalg.matrix_rank(covers.astype(float)) == lots.sum())
