"""Finds which of the lots that have a least power to take, by HiGHS's branch and bound.

HiGHS works to a tolerance, so it only proposes. Each proposal is given its exact powers and ranked
in whole numbers, and is kept only if it is better.
"""

import time
from collections.abc import Sequence

import highspy
import numpy as np

from flexdesk_lfm.auction import branching
from flexdesk_lfm.auction.cover import Cover
from flexdesk_lfm.auction.sharing import Flags, Floats, Sharing

TOLERANCE = 1e-9
LARGEST_POWER = LARGEST_COST = 1000
"""What the solver sees, since its tolerances are absolute."""
OPTIONS: dict[str, bool | float | str] = {
    "presolve": "on",
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": TOLERANCE,
    # These pay only on far larger problems.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
NOTHING_FITS = (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kObjectiveBound)


class _OutOfTime(Exception):
    pass


def best(cover: Cover, give_up_at: float) -> tuple[Sequence[int], bool]:
    """Each lot's power, and whether that was proved the best before the time ran out."""
    sharing = Sharing(cover)
    powers_w, is_best = branching.best(cover, sharing)
    if is_best:
        return powers_w, True
    search = _Search(cover, sharing, powers_w, give_up_at)
    try:
        if search.least_cost():
            search.break_ties()
    except _OutOfTime:
        return search.powers_w, False
    return search.powers_w, True


class _Search:
    def __init__(
        self, cover: Cover, sharing: Sharing, powers_w: Sequence[int], give_up_at: float
    ) -> None:
        self._cover, self._sharing, self._give_up_at = cover, sharing, give_up_at
        self.powers_w = powers_w
        self._promised = np.inf
        self._unit_w = sharing.most_w.max() / LARGEST_POWER
        self._costs = sharing.costs * (LARGEST_COST / max(1, sharing.costs.max()))
        self._lumpy = np.flatnonzero(sharing.least_w)
        self._lots = np.arange(len(cover.lots), dtype=np.int32)
        self._switches = np.arange(len(self._lumpy), dtype=np.int32) + len(cover.lots)
        self._solver = self._with_switches(sharing.new_solver(self._unit_w))

    def _with_switches(self, solver: highspy.Highs) -> highspy.Highs:
        """A lumpy lot's power lies between its least and its most, each times its switch."""
        for name, value in OPTIONS.items():
            solver.setOptionValue(name, value)
        count = len(self._lumpy)
        zeros, endless = np.zeros(count), np.full(count, np.inf)
        solver.addVars(count, zeros, np.ones(count))
        solver.changeColsIntegrality(count, self._switches, np.ones(count, np.uint8))
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        columns = np.column_stack([self._lumpy, self._switches]).ravel().astype(np.int32)
        for limit_w, (low, high) in (
            (self._sharing.least_w, (zeros, endless)),
            (self._sharing.most_w, (-endless, zeros)),
        ):
            pairs = np.column_stack([np.ones(count), -limit_w[self._lumpy] / self._unit_w])
            solver.addRows(count, low, high, 2 * count, starts, columns, pairs.ravel())
        return solver

    def _consider(self, taken: Flags) -> None:
        """Keeps the best use of these lots, if they are enough and it is better."""
        powers_w = self._sharing.among(taken | (self._sharing.least_w == 0))
        if powers_w and self._cover.rank(powers_w) < self._cover.rank(self.powers_w):
            self.powers_w = powers_w

    def least_cost(self) -> bool:
        """Finds it, and says whether two choices of lots have it. Most often only one does."""
        self._consider(taken := np.array(self.powers_w) > 0)
        self._rule_out(taken)
        while True:
            before = self._limit_of(self._costs, -1)
            self._solver.setOptionValue("objective_bound", self._limit_of(self._costs))
            is_near = self._minimise(self._costs) and self._promised <= self._limit_of(self._costs)
            if not is_near or self._promised >= before:
                self._solver.setOptionValue("objective_bound", np.inf)
                return is_near

    def break_ties(self) -> None:
        self._keep_to(self._costs)
        if self._cover.rank(self.powers_w).energy > sum(self._cover.targets_w):
            self._minimise(self._sharing.lengths)
        self._keep_to(self._sharing.lengths)
        for at, lot in enumerate(self._cover.lots):
            aim = -(self._lots == at).astype(float)
            if self.powers_w[at] < lot.power_w and not self._minimise(aim):
                return  # Every choice that is as good has been considered.
            self._keep_to(aim)

    def _limit_of(self, aim: Floats, side: int = 1) -> float:
        """Just over, or with a `side` of -1 just under, what the best so far reaches."""
        reached = float(aim @ np.array(self.powers_w) / self._unit_w)
        return reached + side * 10 * TOLERANCE * max(1, abs(reached))

    def _keep_to(self, aim: Floats) -> None:
        """Allows only what is as good for this aim as the best so far."""
        used = self._lots[aim != 0]
        self._solver.addRow(-np.inf, self._limit_of(aim), len(used), used, aim[used])

    def _rule_out(self, taken: Flags) -> None:
        on = taken[self._lumpy]
        signs = np.where(on, -1.0, 1.0)
        self._solver.addRow(1 - on.sum(), np.inf, len(signs), self._switches, signs)

    def _minimise(self, aim: Floats) -> bool:
        """Considers the solver's best choices for an aim, until one promises nothing better than
        has been found. No choice is proposed twice. False if none is left."""
        self._solver.changeColsCost(len(aim), self._lots, aim)
        while True:
            if (left_s := self._give_up_at - time.monotonic()) <= 0:
                raise _OutOfTime
            self._solver.setOptionValue("time_limit", left_s)
            self._solver.run()
            status, solution = self._solver.getModelStatus(), self._solver.getSolution()
            if status in NOTHING_FITS:
                return False
            taken = np.zeros(len(aim), bool)
            if solution.value_valid:
                taken[self._lumpy] = np.array(solution.col_value)[self._switches] > 0.5
            self._consider(taken)
            if status != highspy.HighsModelStatus.kOptimal:
                raise _OutOfTime
            self._promised = self._solver.getObjectiveValue()
            self._rule_out(taken)
            if self._promised >= self._limit_of(aim, -1):
                return True
