"""The four types of conflict, and the synergies. Indexes find each pair; nothing tries them all."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Protocol

from flexdesk_conflicts.detection.entries import ServiceSlot, asset_keys
from flexdesk_conflicts.detection.models import ONLY_REPORTED, Basis, Hit, Kind, Overload
from flexdesk_conflicts.detection.policy import Terms, outcome_of
from flexdesk_conflicts.grid.hierarchy import Hierarchy, Path
from flexdesk_shared.gbtime import HALF_HOUR, Span
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.tables.grid import quoted

Located = list[tuple[ServiceSlot, Path]]


class PowerFlow(Protocol):
    def __call__(
        self, dso: Located, eso: Located, by_hierarchy: list[Hit], setting: "Setting"
    ) -> list[Hit]:
        """One half hour's types 3 and 4, given what the hierarchy alone would say."""

    def overloads_without(self, services: Located, gone: Collection[ServiceSlot]) -> list[Overload]:
        """What would be over its rating if some of one half hour's services were taken away."""


@dataclass(frozen=True)
class Setting:
    hierarchy: Hierarchy
    terms: Terms = field(default_factory=Terms)
    exclusive: frozenset[str] = frozenset()
    """The keys of the assets whose contracts are exclusive."""
    constraints: Sequence[Constraint] = ()
    power_flow: PowerFlow | None = None


def detect(dso: Iterable[ServiceSlot], eso: Iterable[ServiceSlot], setting: Setting) -> list[Hit]:
    """Its time grows with the number of entries and of hits."""
    find = cache(setting.hierarchy.find)
    halves: dict[datetime, tuple[list[ServiceSlot], list[ServiceSlot]]] = defaultdict(
        lambda: ([], [])
    )
    for side, entries in enumerate((dso, eso)):
        for entry in entries:
            halves[entry.start][side].append(entry)
    hits: list[Hit] = []
    for _, (ours, theirs) in sorted(halves.items()):
        located_dso, located_eso = (
            [(entry, path) for entry in entries if (path := find(entry.location))]
            for entries in (ours, theirs)
        )
        wider = [*_nested(located_dso, located_eso, setting), *_summed(located_dso, setting)]
        on_one_asset = list(_same_asset(ours, theirs, setting))
        if setting.power_flow and (located_dso or located_eso):
            wider = setting.power_flow(located_dso, located_eso, wider, setting)
            hits += _with_evidence(on_one_asset, wider)
        else:
            hits += [*on_one_asset, *wider]
        hits += _behind_constraints(located_eso, setting)
        hits += _unplaced(ours, located_dso, setting, of_dso=True)
        hits += _unplaced(theirs, located_eso, setting, of_dso=False)
        hits += _unmapped(theirs, setting)
    return hits


def between(
    dso: ServiceSlot,
    eso: ServiceSlot,
    kind: Kind,
    type_: int,
    basis: Basis,
    summary: str,
    terms: Terms,
) -> Hit:
    outcome = outcome_of(dso, eso, terms) if kind == "conflict" else ONLY_REPORTED
    location = dso.location
    return Hit(kind, type_, basis, dso.start, location, summary, dso, eso, outcome)


def _same_asset(dso: list[ServiceSlot], eso: list[ServiceSlot], setting: Setting) -> Iterator[Hit]:
    by_key: dict[str, list[ServiceSlot]] = defaultdict(list)
    for entry in eso:
        for key in entry.keys:
            by_key[key].append(entry)
    for ours in (entry for entry in dso if not by_key.keys().isdisjoint(entry.keys)):
        for theirs in dict.fromkeys(e for key in sorted(ours.keys) for e in by_key.get(key, ())):
            found: tuple[Kind, int, str]
            if ours.sign != theirs.sign:
                found = "conflict", 2, "one asset is wanted in opposite directions"
            elif not setting.exclusive.isdisjoint(ours.keys | theirs.keys):
                found = "conflict", 1, "both sides want an asset whose contract is exclusive"
            else:
                found = "synergy", 1, "one asset serves both sides, in the same direction"
            yield between(ours, theirs, found[0], found[1], "asset", found[2], setting.terms)


def _with_evidence(on_one_asset: list[Hit], studied: list[Hit]) -> list[Hit]:
    """Where the only service that opposes the ESO's is on the same asset, one finding says both."""
    opposed = {hit.eso for hit in on_one_asset if hit.kind == "conflict"}
    alone = {hit.eso: hit for hit in studied if hit.eso in opposed and not hit.dso}
    return [
        *(
            replace(hit, evidence=alone[hit.eso].evidence)
            if hit.kind == "conflict" and hit.eso in alone
            else hit
            for hit in on_one_asset
        ),
        *(hit for hit in studied if hit.dso or hit.eso not in alone),
    ]


def _nested(dso: Located, eso: Located, setting: Setting) -> Iterator[Hit]:
    """Type 3 by hierarchy: one's location is at or below the other's.

    The market's curtailment is found once for its constraint, and not for each resource.
    """
    at: dict[Path, list[ServiceSlot]] = defaultdict(list)
    below: dict[Path, list[ServiceSlot]] = defaultdict(list)
    for entry, path in eso:
        at[path].append(entry)
        for depth in range(1, len(path)):
            below[path[:depth]].append(entry)
    for ours, path in (each for each in dso if not each[0].is_curtailment):
        above = (entry for depth in range(len(path)) for entry in at.get(path[: depth + 1], ()))
        for theirs in (*above, *below.get(path, ())):
            if ours.keys.isdisjoint(theirs.keys):
                opposed = ours.sign != theirs.sign
                kind: Kind = "conflict" if opposed else "synergy"
                summary = f"one service {'undoes' if opposed else 'adds to'} the other"
                yield between(ours, theirs, kind, 3, "hierarchy", summary, setting.terms)


def under_limited_gsps(dso: Located, hierarchy: Hierarchy) -> dict[str, list[ServiceSlot]]:
    under: dict[str, list[ServiceSlot]] = defaultdict(list)
    for entry, path in dso:
        if path[0] in hierarchy.limits_mw:
            under[path[0]].append(entry)
    return under


def _summed(dso: Located, setting: Setting) -> Iterator[Hit]:
    """Type 4 by summing. Services in opposite directions offset each other."""
    for gsp, entries in under_limited_gsps(dso, setting.hierarchy).items():
        net_mw = abs(sum((entry.sign * entry.power_mw for entry in entries), Decimal(0)))
        if net_mw > (limit_mw := setting.hierarchy.limits_mw[gsp]):
            summary = (
                f"the DSO's services add up to {net_mw.normalize():f} MW, and the GSP's limit is "
                f"{limit_mw.normalize():f} MW"
            )
            yield Hit("conflict", 4, "sum", entries[0].start, gsp, summary, among=tuple(entries))


def _behind_constraints(eso: Located, setting: Setting) -> Iterator[Hit]:
    """More export behind a managed constraint is only curtailed again."""
    if not eso or not setting.constraints:
        return
    half = Span(eso[0][0].start, eso[0][0].start + HALF_HOUR)
    managed: dict[Path | None, list[Constraint]] = defaultdict(list)
    by_member: dict[str, list[Constraint]] = defaultdict(list)
    for constraint in setting.constraints:
        if any(period.span.overlaps(half) for period in constraint.managed):
            managed[setting.hierarchy.find(constraint.location)].append(constraint)
            for key in asset_keys(member.unit for member in constraint.resources):
                by_member[key].append(constraint)
    for entry, path in eso:
        over = [each for depth in range(len(path)) for each in managed.get(path[: depth + 1], ())]
        over += [each for key in entry.keys for each in by_member.get(key, ())]
        for constraint in {each.id: each for each in over if entry.sign > 0}.values():
            summary = f"the curtailment market is managing {constraint.name}, and would undo it"
            hit = Hit("conflict", 3, "constraint", entry.start, constraint.location, summary)
            yield replace(hit, eso=entry, constraint=constraint.id)


def unchecked(entry: ServiceSlot, cause: str, *, of_dso: bool) -> Hit:
    hit = Hit("unchecked", None, "file", entry.start, entry.location, cause)
    return replace(hit, dso=entry) if of_dso else replace(hit, eso=entry)


def _unplaced(
    entries: list[ServiceSlot], located: Located, setting: Setting, *, of_dso: bool
) -> Iterator[Hit]:
    if len(located) == len(entries):
        return
    known = {entry for entry, _ in located}
    for entry in entries:
        if entry not in known:
            cause = setting.hierarchy.why_not(entry.location)
            yield unchecked(entry, cause, of_dso=of_dso)


def _unmapped(eso: list[ServiceSlot], setting: Setting) -> Iterator[Hit]:
    for entry in eso:
        if setting.terms.type_of(entry.product) is None:
            yield unchecked(entry, unknown_product(entry.product), of_dso=False)


def unknown_product(product: str) -> str:
    return f"the product {quoted(product)} is unknown; map it to one of the ESO's service types"
