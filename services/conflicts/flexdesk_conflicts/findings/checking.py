"""One day's facts, and what detection makes of them. All of it can run off the event loop."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import accumulate
from uuid import uuid4

from flexdesk_conflicts.detection.entries import ServiceSlot, asset_keys, in_force
from flexdesk_conflicts.detection.models import Finding, Hit, Overload
from flexdesk_conflicts.detection.requests import requested
from flexdesk_conflicts.detection.rules import Setting, detect
from flexdesk_conflicts.detection.runs import finding_of, runs_of
from flexdesk_conflicts.findings.models import Clash, FindingRecord, ProposedWindow
from flexdesk_conflicts.int009.reading import Line
from flexdesk_conflicts.network.loaded import Network
from flexdesk_conflicts.schedule import rules as schedule
from flexdesk_conflicts.schedule.alternatives import Alternatives
from flexdesk_conflicts.schedule.models import Alternative, Diary, Planned, Rules
from flexdesk_shared.gbtime import DAY, HALF_HOUR, Span, merged
from flexdesk_shared.messages.diary import Window, by_unit
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import SIGN, Direction
from flexdesk_shared.reliability import Reliability
from flexdesk_shared.tariff import Prices

PROPOSED_ALTERNATIVES = 5


@dataclass(frozen=True)
class Day:
    now: datetime
    diary: Diary
    rules: Rules
    network: Network
    constraints: list[Constraint]
    eso_lines: list[Line]
    planned: list[Planned]
    margin_notices: Sequence[Span] = ()

    @cached_property
    def dso(self) -> list[ServiceSlot]:
        return self._noticed(_entries(self.planned))

    @cached_property
    def eso(self) -> list[ServiceSlot]:
        return self._noticed(in_force(self.eso_lines))

    def _noticed(self, entries: list[ServiceSlot]) -> list[ServiceSlot]:
        def is_covered(start: datetime) -> bool:
            return any(map(Span(start, start + HALF_HOUR).overlaps, self.margin_notices))

        covered = set(filter(is_covered, {entry.start for entry in entries}))
        return [replace(each, emn=True) if each.start in covered else each for each in entries]

    @cached_property
    def dso_at(self) -> dict[datetime, list[ServiceSlot]]:
        return _by_start(self.dso)

    @cached_property
    def eso_at(self) -> dict[datetime, list[ServiceSlot]]:
        return _by_start(self.eso)

    @cached_property
    def came_late(self) -> set[int]:
        """The ESO's transactions that were more than a day old when they came."""
        return {
            line.transaction_id
            for line in self.eso_lines
            if line.received_at and line.received_at - line.sent_at > DAY
        }

    def overloads_without(
        self, services: Iterable[ServiceSlot], gone: Collection[ServiceSlot]
    ) -> list[Overload]:
        """Of one half hour's services. With no model, nothing is known to be overloaded."""
        if (power_flow := self.network.power_flow) is None:
            return []
        find = self.network.hierarchy.find
        located = [(each, path) for each in services if (path := find(each.location))]
        return power_flow.overloads_without(located, gone)

    @property
    def setting(self) -> Setting:
        exclusive = (unit for unit in self.diary.units.values() if unit.contract.exclusive)
        network = self.network
        return Setting(
            network.hierarchy, self.rules, _keys(exclusive), self.constraints, network.power_flow
        )

    def hits(self) -> list[Hit]:
        if not (self.eso_lines or self.network.hierarchy.nodes):
            return []  # An operator that has yet to set this service up is not pestered.
        found = detect(self.dso, self.eso, self.setting)
        known = _keys(self.diary.units.values()) | asset_keys(p.id for p in self.diary.portfolios)
        return [*found, *requested(self.eso_lines, self.dso, found, known)]

    def clashes(self, proposed: Sequence[ProposedWindow]) -> list[Clash]:
        """What would be found if these were accepted, and any for restoration were dispatched."""
        added = [(at, w) for at, each in enumerate(proposed) for w in self._as_windows(each)]
        number = {f"window:{window.id}": at for at, window in added}
        diary = replace(self.diary, windows=[*self.diary.windows, *(w for _, w in added)])
        ids = {window.id for _, window in added}
        dso = self._noticed(
            _entries(schedule.planned(diary, self.rules, self.planned, self.now, ids))
        )
        starts = {entry.start for entry in dso if entry.source in number}
        ours, theirs = ([e for e in side if e.start in starts] for side in (dso, self.eso))

        def about(hit: Hit) -> set[int]:
            entries = (hit.dso, *hit.among) if hit.kind != "inconclusive" else ours
            sources = (entry.source for entry in entries if entry and entry.start == hit.start)
            return {number[source] for source in sources if source in number}

        return [
            Clash(
                **dict(finding_of(run).but(claims=[])),
                windows=sorted(set().union(*map(about, run))),
            )
            for run in runs_of(filter(about, detect(ours, theirs, self.setting)))
        ]

    def _as_windows(self, wanted: ProposedWindow) -> Iterator[Window]:
        unit = self.diary.units[wanted.unit]
        declared = [
            period
            for each in self.diary.declarations
            if (each.unit, each.service) == (unit.id, wanted.service)
            for period in each.periods
        ]
        parts = [(wanted.span.shared_with(period.span), period.capacity_w) for period in declared]
        parts += [(span, unit.capacity_w) for span in wanted.span.without(p.span for p in declared)]
        for span, capacity_w in parts:
            if span:
                yield Window(
                    **unit.belonging,
                    id=uuid4(),
                    service=wanted.service,
                    direction=wanted.direction or unit.contract.directions[0],
                    start=span.start,
                    end=span.end,
                    capacity_w=wanted.capacity_w or capacity_w,
                    prices=Prices(),
                )

    @cached_property
    def _alternatives(self) -> Alternatives:
        return Alternatives(self.diary)

    @cached_property
    def windows(self) -> dict[str, Window]:
        """By the name that a row or a claim gives its source."""
        return {f"window:{window.id}": window for window in self.diary.windows}

    def alternatives_to(self, window: Window, span: Span) -> list[Alternative]:
        """The units that are free for all of that time, and that the ESO does not hold."""
        free = self._alternatives.during(window.zone, window.service, window.direction, span)
        return [
            each
            for each in free
            if not any(map(span.overlaps, self.held.get((each.unit, window.direction), ())))
        ]

    @cached_property
    def held(self) -> dict[tuple[str, Direction], list[Span]]:
        """By unit and direction: when a call would clash with the ESO's service on that unit."""
        units_called = defaultdict(list)
        for unit in self.diary.units.values():
            for key in _keys([unit]):
                units_called[key].append(unit)
        halves = defaultdict(list)
        for theirs in self.eso:
            for unit in (each for key in theirs.keys for each in units_called.get(key, ())):
                for direction, sign in SIGN.items():
                    if sign != theirs.sign or unit.contract.exclusive:
                        halves[unit.id, direction].append(
                            Span(theirs.start, theirs.start + HALF_HOUR)
                        )
        return {key: merged(spans) for key, spans in halves.items()}

    def needs_replacing(self, record: FindingRecord) -> bool:
        """Whether the DSO is giving up time ahead, and has yet to accept as much in its place."""
        for claim in record.claims:
            if (window := self.windows.get(claim.source)) is None:
                continue
            for half in (each for each in claim.span.half_hours() if each.end > self.now):
                is_going = any(half.start in each.span for each in record.outstanding)
                is_gone = any(half.start in part.span for part in window.withdrawn)
                if (is_going or is_gone) and self._replaced_w(
                    record, window, half
                ) < window.capacity_w:
                    return True
        return False

    def _replaced_w(self, record: FindingRecord, window: Window, half: Span) -> int:
        """The power that has been accepted from the alternatives that were proposed."""
        return sum(
            other.capacity_w
            for each in record.alternatives
            for other in self._windows_of[each.unit]
            if other.service == window.service and any(s.covers(half) for s in other.live_spans)
        )

    @cached_property
    def _windows_of(self) -> dict[str, list[Window]]:
        return by_unit(self.diary.windows)

    def proposals_for(self, finding: Finding, reliability: Reliability) -> list[Alternative]:
        """In merit order: the first few, or as many as it takes to make up the power."""
        claim = next((each for each in finding.claims if each.source in self.windows), None)
        if claim is None:
            return []
        window = self.windows[claim.source]
        free = self.alternatives_to(window, claim.span)
        ranked = sorted(free, key=lambda e: float(e.cost_per_mwh) / reliability.of(e.unit))
        short = sum(w < window.capacity_w for w in accumulate(e.capacity_w for e in ranked))
        return ranked[: max(PROPOSED_ALTERNATIVES, short + 1)]


def _by_start(entries: Iterable[ServiceSlot]) -> dict[datetime, list[ServiceSlot]]:
    grouped = defaultdict(list)
    for entry in entries:
        grouped[entry.start].append(entry)
    return grouped


def _keys(units: Iterable[Unit]) -> frozenset[str]:
    return asset_keys(
        name for unit in units for name in (*(unit.asset_ids or [unit.id]), *unit.mpans)
    )


def _entries(rows: Iterable[Planned]) -> list[ServiceSlot]:
    return [ServiceSlot.of(row.service, None, row.since, source=row.source) for row in rows]
