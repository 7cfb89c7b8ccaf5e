"""Types 3 and 4 by power flow. Wherever the model cannot say, the hierarchy stands in."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime

from flexdesk_conflicts.detection.entries import ServiceSlot
from flexdesk_conflicts.detection.models import Evidence, Hit, Overload, case_of
from flexdesk_conflicts.detection.policy import Outcome
from flexdesk_conflicts.detection.rules import Located, Setting, between, under_limited_gsps
from flexdesk_conflicts.detection.studies import Bearing, Injection, Limits, Studies, Verdict
from flexdesk_conflicts.grid.flows import Injections
from flexdesk_conflicts.grid.siting import Siting
from flexdesk_shared.gbtime import HALF_HOUR, Span
from flexdesk_shared.money import WATTS_PER_MW
from flexdesk_shared.tables.grid import quoted

Sited = dict[Injection, Located]
SUMMARIES = {
    "conflict": "the ESO's service takes {branch} over its rating {case}",
    "synergy": "both services relieve {branch} {case}",
    "headroom": "the ESO's service leaves less headroom on {branch} {case}",
}
NOBODY_TO_GIVE_WAY = Outcome("control-room", None, "no other service of the DSO's bears on it")


class ByPowerFlow:
    def __init__(self, siting: Siting) -> None:
        self._siting = siting
        self._studies = Studies(siting.grid)

    def __call__(
        self, dso: Located, eso: Located, by_hierarchy: list[Hit], setting: Setting
    ) -> list[Hit]:
        start = (dso or eso)[0][0].start
        limited = under_limited_gsps(dso, setting.hierarchy)
        ours, theirs = self._sited(dso), self._sited(eso)
        limits = self._limits(limited)
        hits = list(self._off_the_model([*dso, *eso] if eso or limited else []))
        if not (ours or theirs):
            return [*hits, *by_hierarchy]
        demands, out = self._siting.during(Span(start, start + HALF_HOUR))
        verdict = self._studies.verdict(_listed(ours), _listed(theirs), demands, limits, out)
        hits += _pairs(verdict, ours, theirs, setting)
        hits += _without_the_eso(verdict, ours, start)
        hits += _of_voltage(verdict, start)
        for gsp, evidence in verdict.over_limit.items():
            summary = f"the DSO's services take the GSP over its limit {_case(evidence)}"
            hit = Hit("conflict", 4, "power_flow", start, gsp, summary, evidence=evidence)
            hits.append(replace(hit, among=tuple(limited[gsp])))
        if verdict.doubts:
            doubt = "; ".join(verdict.doubts)
            hits.append(Hit("inconclusive", None, "power_flow", start, "the network model", doubt))
        modelled = {e for e, path in (*dso, *eso) if self._siting.own_bus(path) is not None}
        studied = {gsp for gsp, _, _ in limits if modelled.issuperset(limited[gsp])}
        return _with_the_hierarchy(hits, by_hierarchy, modelled, studied, sound=verdict.sound)

    def overloads_without(self, services: Located, gone: Collection[ServiceSlot]) -> list[Overload]:
        before = _listed(self._sited(services))
        after = _listed(self._sited([each for each in services if each[0] not in gone]))
        if not before:
            return []
        start = services[0][0].start
        return self._studies.overloads(
            before, after, *self._siting.during(Span(start, start + HALF_HOUR))
        )

    def _sited(self, located: Located) -> Sited:
        sited: Sited = defaultdict(list)
        for entry, path in located:
            if entry.power_mw and (bus := self._siting.bus_for(path)) is not None:
                sited[bus, float(entry.sign * entry.power_mw * WATTS_PER_MW)].append((entry, path))
        return sited

    def _limits(self, limited: dict[str, list[ServiceSlot]]) -> Limits:
        siting = self._siting
        return tuple(
            (gsp, bus, float(siting.hierarchy.limits_mw[gsp] * WATTS_PER_MW))
            for gsp in sorted(limited)
            if (bus := siting.own_bus((gsp,))) is not None and bus in siting.grid.fed_buses
        )

    def _off_the_model(self, located: Located) -> Iterator[Hit]:
        for path, entry in {path: entry for entry, path in located}.items():
            if self._siting.bus_for(path) is None:
                name = self._siting.hierarchy.name_of(path)
                summary = f"{quoted(name)} has no bus in the model, so only the hierarchy was used"
                yield Hit("inconclusive", None, "power_flow", entry.start, name, summary)


def _listed(sited: Sited) -> Injections:
    return tuple(sorted(each for each, located in sited.items() for _ in located))


def _case(evidence: Evidence) -> str:
    return case_of(evidence.fault)


def _without_the_eso(verdict: Verdict, ours: Sited, start: datetime) -> Iterator[Hit]:
    """The overloads in which the ESO has no part."""
    for bearing in verdict.our_own:
        seen = bearing.evidence
        summary = f"the DSO's own services take {seen.branch} over its rating {_case(seen)}"
        among = tuple(entry for injection in sorted(bearing.dso) for entry, _ in ours[injection])
        hit = Hit("conflict", None, "power_flow", start, seen.branch, summary, evidence=seen)
        yield replace(hit, among=among)
    if verdict.standing:
        seen, *others = verdict.standing
        summary = f"{seen.branch} is over its rating {_case(seen)}, and no service causes it"
        if others:
            more = f" and {len(others) - 5} more" if len(others) > 5 else ""
            summary += f"; also over: {', '.join(each.branch for each in others[:5])}{more}"
        yield Hit("headroom", None, "power_flow", start, seen.branch, summary, evidence=seen)


def _of_voltage(verdict: Verdict, start: datetime) -> Iterator[Hit]:
    if verdict.voltage:
        seen, fault = verdict.voltage
        summary = (
            f"the services take {seen.bus} to {seen.vm_pu:.3f} per unit {case_of(fault)}, "
            f"outside its voltage limits of {seen.least_pu:g} to {seen.most_pu:g}"
        )
        yield Hit("headroom", None, "power_flow", start, f"busbar {seen.bus}", summary)


def _pairs(verdict: Verdict, ours: Sited, theirs: Sited, setting: Setting) -> list[Hit]:
    """A pair is found once, with its gravest evidence."""
    found: dict[tuple[ServiceSlot | None, ServiceSlot | None], Hit] = {}
    for bearing in verdict.bearings:
        for hit in _hits_of(bearing, ours, theirs, setting):
            found.setdefault((hit.dso, hit.eso), hit)
    paired = {eso for (dso, eso), hit in found.items() if dso and hit.kind == "conflict"}
    return [hit for hit in found.values() if hit.dso or hit.eso not in paired]


def _hits_of(bearing: Bearing, ours: Sited, theirs: Sited, setting: Setting) -> Iterator[Hit]:
    kind, evidence = bearing.kind, bearing.evidence
    summary = SUMMARIES[kind].format(branch=evidence.branch, case=_case(evidence))
    dso = [each for injection in sorted(bearing.dso) for each in ours[injection]]
    for eso, path in (each for injection in sorted(bearing.eso) for each in theirs[injection]):
        gsps = setting.hierarchy.near(path[0])
        partners = [e for e, own in dso if own[0] in gsps and e.keys.isdisjoint(eso.keys)]
        for entry in partners:
            hit = between(entry, eso, kind, 3, "power_flow", summary, setting.terms)
            yield replace(hit, evidence=evidence)
        # Less headroom matters only where the DSO has something planned.
        if not partners and (kind == "conflict" or (kind == "headroom" and ours)):
            hit = Hit(kind, 3, "power_flow", eso.start, eso.service.network_location, summary)
            outcome = NOBODY_TO_GIVE_WAY if kind == "conflict" else hit.outcome
            yield replace(hit, eso=eso, outcome=outcome, evidence=evidence)


def _with_the_hierarchy(
    hits: list[Hit],
    by_hierarchy: list[Hit],
    modelled: set[ServiceSlot],
    studied: set[str],
    *,
    sound: bool,
) -> list[Hit]:
    """Adds its synergies, and those of its conflicts that no study was able to rule out."""

    def about(hit: Hit) -> object:
        return (hit.dso, hit.eso) if hit.type == 3 else (hit.type, hit.location)

    def was_studied(hit: Hit) -> bool:
        return hit.location in studied if hit.type == 4 else {hit.dso, hit.eso} <= modelled

    found = {about(hit) for hit in hits if hit.kind in ("conflict", "synergy")}
    return hits + [
        hit
        for hit in by_hierarchy
        if about(hit) not in found and (hit.kind == "synergy" or not (sound and was_studied(hit)))
    ]
