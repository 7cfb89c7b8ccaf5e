"""The four studies of one half hour, and what comparing them shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from flexdesk_conflicts.detection.models import RATED, Evidence, Kind, Overload, Voltage
from flexdesk_conflicts.grid.cases import INTACT, Fault
from flexdesk_conflicts.grid.flows import Demands, Flags, Floats, Grid, Injections, Study
from flexdesk_conflicts.grid.voltages import beyond_limits_pu
from flexdesk_shared.money import WATTS_PER_MW

MATERIAL = 1.0
"""Points of loading. A smaller loss of headroom, or a smaller benefit, is not reported."""
NOISE = 0.01
"""Points of loading. An overload that grows by more is worse."""
MATERIAL_PU = 0.005
"""A service that takes a voltage less far than this further beyond its limit is not reported."""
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
    our_own: list[Bearing]
    """The overloads that the DSO's services cause, or add to."""
    standing: list[Evidence]
    """The overloads that are no service's doing: any on the intact network first, worst first."""
    over_limit: dict[str, Evidence]
    """By GSP."""
    doubts: list[str]
    sound: bool
    """False if the services' effect is unknown in some case, for want of convergence."""
    voltage: tuple[Voltage, str | None] | None = None
    """The worst that the services take outside its limits, and under which fault."""


class Studies:
    """Half hours mostly repeat, and a change leaves most as they were, so results are kept."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._study = lru_cache(maxsize=6)(grid.under_every_fault)
        self.verdict = lru_cache(maxsize=2048)(self._verdict)
        self.overloads = lru_cache(maxsize=2048)(self._overloads)

    def _verdict(
        self,
        dso: Injections,
        eso: Injections,
        demands: Demands,
        limits: Limits,
        out: Fault = INTACT,
    ) -> Verdict:
        studies = [self._study(each, demands, out) for each in ((), dso, eso, dso + eso)]
        alone, _, _, both = studies
        converged = np.all([study.converged for study in studies], axis=0)
        bearings = list(self._bearings(studies, dso, eso, demands, out))
        return Verdict(
            bearings=[each for each in bearings if each.kind != "conflict" or each.eso],
            our_own=[each for each in bearings if each.kind == "conflict" and not each.eso],
            standing=self._standing(studies),
            over_limit=dict(self._over_limit(studies, limits)),
            doubts=list(self._doubts(studies)),
            sound=bool(both.converged[0] and (converged == alone.converged).all()),
            voltage=self._voltage_breach(alone, both),
        )

    def _bearings(
        self, studies: list[Study], dso: Injections, eso: Injections, demands: Demands, out: Fault
    ) -> Iterator[Bearing]:
        loadings = [study.loading for study in studies]
        alone, with_dso, with_eso, both = loadings
        breached = _overloaded_by(with_dso, both)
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
            return self.grid.with_each(
                undone, dso + eso, demands, out.plus(self.grid.faults[fault])
            )

        def shares(fault: int, branch: int) -> dict[Injection, float]:
            flow_va = without_each(fault).apparent_va[:, branch]
            # A service without which the case does not converge is holding the network up.
            added = np.nan_to_num(flow_va[0] - flow_va[1:], nan=-np.inf).tolist()
            return {s: va / abs(s[1]) for s, va in zip(services, added, strict=True)}

        for kind, places in cases if eso else ():
            for place in places:
                evidence = self._evidence_at(studies, *place)
                yield Bearing(kind, evidence, *_bearing_on(kind, shares(*place), dso, eso))
        our_own = _overloaded_by(alone, with_dso) & (both > RATED)
        for place in _worst_fault_of_each_branch(our_own, both):
            evidence = self._evidence_at(studies, *place)
            yield Bearing("conflict", evidence, _adding(dso, shares(*place)), frozenset())

    def _standing(self, studies: list[Study]) -> list[Evidence]:
        alone, with_dso, _, both = (study.loading for study in studies)
        blamed = _overloaded_by(with_dso, both) | _overloaded_by(alone, with_dso)
        over = (both > RATED) & ~(blamed & (both > RATED)).any(axis=0)
        over[1:, over[0]] = False
        places = sorted(_worst_fault_of_each_branch(over, both), key=lambda place: place[0] > 0)
        return [self._evidence_at(studies, *place) for place in places]

    def _overloads(
        self, before: Injections, after: Injections, demands: Demands, out: Fault = INTACT
    ) -> list[Overload]:
        """What is over its rating once the services have changed, with the most harmed first."""
        old, new = self._study(before, demands, out), self._study(after, demands, out)
        names = [fault.name for fault in self.grid.faults]
        unsolved = np.flatnonzero(old.converged & ~new.converged)[:1]
        found = [Overload(None, names[at], np.nan, np.nan, True, True) for at in unsolved]
        over, added = new.loading > RATED, np.nan_to_num(new.loading - old.loading, nan=-RATED)
        worse = over & ((added > NOISE) | (old.loading <= RATED))
        moved = worse | (over & (added < -MATERIAL))
        gravest = np.where(worse.any(axis=0), worse, np.where(moved.any(axis=0), moved, over))
        found += [
            Overload(
                self.grid.branches[branch],
                names[fault],
                before=float(old.loading[fault, branch]),
                after=float(new.loading[fault, branch]),
                is_worse=bool(worse[fault, branch]),
                is_moved=bool(moved[fault, branch]),
            )
            for fault, branch in _worst_fault_of_each_branch(gravest, new.loading)
        ]
        return sorted(found, key=lambda each: not each.is_worse)

    def _evidence_at(self, studies: list[Study], fault: int, branch: int) -> Evidence:
        figures = [study.loading[fault, branch] for study in studies]
        both = studies[-1]
        beyond = beyond_limits_pu(both.voltage_pu[fault], self.grid.voltage_limits)
        is_live = np.isfinite(beyond).any()
        return self._evidence(self.grid.branches[branch], fault, figures).but(
            voltage=self._voltage(both, fault, int(np.nanargmax(beyond))) if is_live else None,
            load_lost_mw=_shown(both.lost_w[fault] / WATTS_PER_MW),
        )

    def _voltage_breach(self, alone: Study, both: Study) -> tuple[Voltage, str | None] | None:
        limits = self.grid.voltage_limits
        before, after = (beyond_limits_pu(each.voltage_pu, limits) for each in (alone, both))
        caused = (after > 0) & ((before <= 0) | (after > before + MATERIAL_PU))
        if not caused.any():
            return None
        fault, bus = divmod(int(np.where(caused, after.round(4), -1).argmax()), len(limits))
        return self._voltage(both, fault, bus), self.grid.faults[fault].name

    def _voltage(self, study: Study, fault: int, bus: int) -> Voltage:
        voltage_pu, limits = study.voltage_pu[fault], self.grid.voltage_limits
        return Voltage(
            bus=self.grid.buses[bus],
            vm_pu=round(voltage_pu[bus], 4),
            least_pu=limits[bus, 0],
            most_pu=limits[bus, 1],
            outside_limits=bool(beyond_limits_pu(voltage_pu, limits)[bus] > 0),
        )

    def _over_limit(self, studies: list[Study], limits: Limits) -> Iterator[tuple[str, Evidence]]:
        for gsp, bus, limit_w in limits:
            # A limit of nothing is taken as a watt, so that a percentage can be given.
            loadings = [RATED * np.abs(each.infeed_w[:, bus]) / max(limit_w, 1) for each in studies]
            alone, with_dso, _, _ = loadings
            if (over := _overloaded_by(alone, with_dso)).any():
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

    def _cases(self, chosen: Flags) -> str:
        if chosen[0]:
            return "even with the network intact"
        names = [str(self.grid.faults[at].name) for at in np.flatnonzero(chosen)]
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        return f"under a fault on {', '.join(names[:5])}{more}"


def _overloaded_by(before: Floats, after: Floats) -> Flags:
    """Where a change causes an overload, or adds more than a point to one."""
    return (after > RATED) & ((before <= RATED) | (after > before + MATERIAL))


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
    theirs = _adding(eso, share) if kind == "conflict" else those(eso, 1)
    return those(dso, -1) or those(dso, 1), theirs


def _adding(services: Injections, share: dict[Injection, float]) -> frozenset[Injection]:
    """Those that add to an overload or, if none is felt, the one that adds most."""
    felt = frozenset(each for each in services if share[each] >= FELT)
    return felt or frozenset([max(services, key=lambda each: share[each] * abs(each[1]))])
