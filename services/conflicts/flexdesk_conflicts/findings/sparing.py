"""The DSO gives up no more than a conflict needs. The rest of it is only reported."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from flexdesk_conflicts.detection.entries import ServiceSlot
from flexdesk_conflicts.detection.models import Hit
from flexdesk_conflicts.detection.policy import Outcome
from flexdesk_conflicts.findings.checking import Day
from flexdesk_conflicts.findings.models import FindingRecord

SPARED = Outcome("report", None, "the DSO's other services are enough to give up")

Pair = tuple[ServiceSlot, ServiceSlot]
"""The DSO's service, and the ESO's."""
GivenWay = dict[tuple[datetime, str | None], dict[str, Decimal]]
"""By half hour and the ESO's asset: the MW of each source that was given up to it."""


def spared(hits: Sequence[Hit], records: Sequence[FindingRecord], day: Day) -> list[Hit]:
    lost: dict[datetime, list[Hit]] = defaultdict(list)
    for hit in hits:
        if hit.kind == "conflict" and hit.outcome.keeps == "eso" and hit.dso and hit.eso:
            lost[hit.start].append(hit)
    given = _given_way(records, day)
    needless = {
        pair
        for half in lost.values()
        for pair in (*_by_hierarchy(half, given), *_by_power_flow(half, day))
    }
    return [replace(hit, outcome=SPARED) if (hit.dso, hit.eso) in needless else hit for hit in hits]


def _given_way(records: Sequence[FindingRecord], day: Day) -> GivenWay:
    given: GivenWay = defaultdict(dict)
    for record in records:
        for claim in record.claims if record.dso_gave_way else ():
            window = day.windows.get(claim.source)
            for half in claim.span.half_hours():
                is_back = window and any(half.start in part.span for part in window.reinstated)
                if record.dso and not is_back:
                    given[half.start, record.eso_asset][claim.source] = record.dso.power_mw
    return given


def _by_hierarchy(lost: Sequence[Hit], given: GivenWay) -> Iterator[Pair]:
    """With no model, a service of the ESO's needs as many MW given up as it has itself."""
    against: dict[ServiceSlot, dict[ServiceSlot, Hit]] = defaultdict(dict)
    for hit in lost:
        if hit.dso and hit.eso:
            against[hit.eso][hit.dso] = hit
    # What is going anyway, with the MW of each that no service of the ESO's has yet used.
    unused_mw = {_name(h.dso): h.dso.power_mw for h in lost if h.dso and h.basis != "hierarchy"}
    for eso in sorted(against, key=lambda each: (-each.power_mw, each.asset)):
        earlier = given.get((eso.start, eso.asset), {})
        unused_mw = earlier | unused_mw
        going = {*earlier, *(_name(each) for each in against[eso])} & unused_mw.keys()
        needed_mw = eso.power_mw
        for name in sorted(going):
            used_mw = min(needed_mw, unused_mw[name])
            needed_mw, unused_mw[name] = needed_mw - used_mw, unused_mw[name] - used_mw
        rest = [each for each in against[eso] if _name(each) not in going]
        while rest and needed_mw > 0:
            rest.remove(chosen := _best_to_give_up(rest, needed_mw))
            unused_mw[_name(chosen)] = max(chosen.power_mw - needed_mw, Decimal(0))
            needed_mw -= chosen.power_mw
        yield from ((each, eso) for each in rest)


def _name(ours: ServiceSlot) -> str:
    return ours.source or ours.asset


def _best_to_give_up(ours: Sequence[ServiceSlot], needed_mw: Decimal) -> ServiceSlot:
    """The smallest that is enough, or else the largest. One that is instructed comes last."""

    def rank(each: ServiceSlot) -> tuple[bool, bool, Decimal, str]:
        is_short = each.power_mw < needed_mw
        return each.is_dispatched, is_short, abs(each.power_mw - needed_mw), each.asset

    return min(ours, key=rank)


def _by_power_flow(lost: Sequence[Hit], day: Day) -> Iterator[Pair]:
    """If giving up all of them would end the overloads, keeps each that makes no difference."""
    studied = [hit for hit in lost if hit.basis == "power_flow"]
    branches = {hit.evidence.branch for hit in studied if hit.evidence}
    anyway = {hit.dso for hit in lost if hit.dso and hit.basis == "asset"}
    going = {hit.dso for hit in studied if hit.dso} - anyway
    start = lost[0].start

    def is_enough(some: set[ServiceSlot]) -> bool:
        left = day.overloads_without([*day.dso_at[start], *day.eso_at[start]], some | anyway)
        return not any(each.is_moved or each.branch in branches for each in left)

    if len(going | anyway) < 2 or not going or not is_enough(going):
        return
    for each in sorted(going, key=lambda e: (not e.is_dispatched, -e.power_mw, e.asset)):
        if is_enough(going - {each}):
            going.remove(each)
            yield from ((each, hit.eso) for hit in studied if hit.dso is each and hit.eso)
