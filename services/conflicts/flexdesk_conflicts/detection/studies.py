"""The four studies of one half hour, and what comparing them shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from flexdesk_conflicts.detection.models import Evidence, Kind
from flexdesk_conflicts.grid.flows import Demands, Flags, Floats, Grid, Injections, Study

RATED = 100.0
MATERIAL = 1.0
"""Points of loading. A smaller loss of headroom, or a smaller benefit, is not reported."""
FELT = 0.05
"""A service bears on a branch if the branch feels this share of its power."""
TIGHTEST = 20
"""Headroom is looked into on this many branches, the most heavily loaded first."""
NAMES = ("the network alone", "the DSO's services", "the ESO's services", "both sides' services")

Injection = tuple[int, float]
Limits = tuple[tuple[str, int, float], ...]
"""Each GSP with its bus and its limit in watts."""


@dataclass(frozen=True)
class Bearing:
    """A branch under a fault, and the services of each side that bear on it."""

    kind: Kind
    evidence: Evidence
    dso: frozenset[Injection]
    eso: frozenset[Injection]


@dataclass(frozen=True)
class Verdict:
    bearings: list[Bearing]
    """Conflicts first, and the worst of each kind first."""
    over_limit: dict[str, Evidence]
    """By GSP."""
    doubts: list[str]
    sound: bool
    """False if the services' effect is unknown in some case, for want of convergence."""


class Studies:
    """Half hours mostly repeat, and a change leaves most as they were, so results are kept."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._study = lru_cache(maxsize=6)(grid.under_every_fault)
        self.verdict = lru_cache(maxsize=2048)(self._verdict)

    def _verdict(
        self, dso: Injections, eso: Injections, demands: Demands, limits: Limits
    ) -> Verdict:
        studies = [self._study(each, demands) for each in ((), dso, eso, dso + eso)]
        alone, _, _, both = studies
        converged = np.all([study.converged for study in studies], axis=0)
        return Verdict(
            bearings=list(self._bearings(studies, dso, eso, demands)) if eso else [],
            over_limit=dict(self._over_limit(studies, limits)),
            doubts=list(self._doubts(studies)),
            sound=bool(both.converged[0] and (converged == alone.converged).all()),
        )

    def _bearings(
        self, studies: list[Study], dso: Injections, eso: Injections, demands: Demands
    ) -> Iterator[Bearing]:
        loadings = [study.loading for study in studies]
        alone, with_dso, with_eso, both = loadings
        breached = (both > RATED) & (with_dso <= RATED)
        relieved = (alone > RATED) & (np.maximum(with_dso, with_eso) < alone - MATERIAL)
        tighter = (both > with_dso + MATERIAL) & ~breached
        cases: list[tuple[Kind, list[tuple[int, int]]]] = [
            ("conflict", _worst_fault_of_each_branch(breached, both)),
            ("synergy", _worst_fault_of_each_branch(relieved & (both < with_dso), alone)),
            ("headroom", _worst_fault_of_each_branch(tighter, both)[:TIGHTEST]),
        ]
        services = list(dict.fromkeys(dso + eso))

        @cache
        def without_each(fault: int) -> Study:
            undone = tuple((bus, -watts) for bus, watts in services)
            return self.grid.with_each(undone, dso + eso, demands, self.grid.faults[fault])

        for kind, places in cases:
            for fault, branch in places:
                flow_va = without_each(fault).apparent_va[:, branch]
                # A service without which the case does not converge is holding the network up.
                added = np.nan_to_num(flow_va[0] - flow_va[1:], nan=-np.inf).tolist()
                share = {s: va / abs(s[1]) for s, va in zip(services, added, strict=True)}
                figures = [each[fault, branch] for each in loadings]
                evidence = self._evidence(self.grid.branches[branch], fault, figures)
                yield Bearing(kind, evidence, *_bearing_on(kind, share, dso, eso))

    def _over_limit(self, studies: list[Study], limits: Limits) -> Iterator[tuple[str, Evidence]]:
        for gsp, bus, limit_w in limits:
            # A limit of nothing is taken as a watt, so that a percentage can be given.
            loadings = [RATED * np.abs(each.infeed_w[:, bus]) / max(limit_w, 1) for each in studies]
            alone, with_dso, _, _ = loadings
            over = (with_dso > RATED) & ((alone <= RATED) | (with_dso > alone + MATERIAL))
            if over.any():
                fault = int(np.where(over, with_dso.round(1), 0).argmax())
                yield gsp, self._evidence(gsp, fault, [each[fault] for each in loadings])

    def _evidence(self, branch: str, fault: int, loadings: list[float]) -> Evidence:
        alone, with_dso, with_eso, both = loadings
        return Evidence(
            branch=branch,
            fault=self.grid.faults[fault].name,
            alone=_shown(alone),
            with_dso=_shown(with_dso),
            with_eso=_shown(with_eso),
            with_both=_shown(both),
            dso_benefit=_shown(alone - with_dso),
            eso_benefit=_shown(alone - with_eso),
        )

    def _doubts(self, studies: list[Study]) -> Iterator[str]:
        said: list[Flags] = []
        for name, study in zip(NAMES, studies, strict=True):
            failed = ~study.converged
            if failed.any() and not any((failed == earlier).all() for earlier in said):
                said.append(failed)
                yield f"the study of {name} did not converge {self._cases(failed)}"
        if (islanded := np.any([study.islanded for study in studies], axis=0)).any():
            yield f"load is islanded {self._cases(islanded)}"

    def _cases(self, chosen: Flags) -> str:
        if chosen[0]:
            return "even with the network intact"
        names = [str(self.grid.faults[at].name) for at in np.flatnonzero(chosen)]
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        return f"under a fault on {', '.join(names[:5])}{more}"


def _shown(percent: float) -> float | None:
    return round(float(percent), 2) + 0.0 if np.isfinite(percent) else None


def _worst_fault_of_each_branch(chosen: Flags, loading: Floats) -> list[tuple[int, int]]:
    # Rounding lets the intact network, which comes first, stand for faults that change nothing.
    ranked = np.where(chosen, loading.round(1), -1)
    branches = np.flatnonzero(chosen.any(axis=0))
    places = [(int(ranked[:, branch].argmax()), int(branch)) for branch in branches]
    return sorted(places, key=lambda place: -ranked[place])


def _bearing_on(
    kind: Kind, share: dict[Injection, float], dso: Injections, eso: Injections
) -> tuple[frozenset[Injection], frozenset[Injection]]:
    """`share` is how much of each service's power is added to the branch's flow."""

    def those(services: Injections, sign: int) -> frozenset[Injection]:
        return frozenset(each for each in services if sign * share[each] >= FELT)

    if kind == "synergy":
        return those(dso, -1), those(eso, -1)
    theirs = those(eso, 1)
    if kind == "conflict" and not theirs:
        theirs = frozenset([max(eso, key=lambda each: share[each] * abs(each[1]))])
    return those(dso, -1) or those(dso, 1), theirs
