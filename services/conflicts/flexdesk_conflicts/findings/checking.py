"""One day's facts, and what detection makes of them. All of it can run off the event loop."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from uuid import uuid4

from flexdesk_conflicts.detection.entries import ServiceSlot, asset_keys, in_force
from flexdesk_conflicts.detection.models import Finding, Hit
from flexdesk_conflicts.detection.requests import requested
from flexdesk_conflicts.detection.rules import Setting, detect
from flexdesk_conflicts.detection.runs import finding_of, runs_of
from flexdesk_conflicts.findings.models import Clash, ProposedWindow
from flexdesk_conflicts.int009.reading import Line
from flexdesk_conflicts.network.loaded import Network
from flexdesk_conflicts.schedule import rules as schedule
from flexdesk_conflicts.schedule.alternatives import Alternatives
from flexdesk_conflicts.schedule.models import Alternative, Diary, Planned, Rules
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.messages.register import Unit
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

    @cached_property
    def eso(self) -> list[ServiceSlot]:
        return in_force(self.eso_lines)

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
        dso = _entries(self.planned)
        found = detect(dso, self.eso, self.setting)
        known = _keys(self.diary.units.values()) | asset_keys(p.id for p in self.diary.portfolios)
        return [*found, *requested(self.eso_lines, dso, found, known)]

    def clashes(self, proposed: Sequence[ProposedWindow]) -> list[Clash]:
        """What would be found if these were accepted, and any for restoration were dispatched."""
        added = [(at, w) for at, each in enumerate(proposed) for w in self._as_windows(each)]
        number = {f"window:{window.id}": at for at, window in added}
        diary = replace(self.diary, windows=[*self.diary.windows, *(w for _, w in added)])
        ids = {window.id for _, window in added}
        dso = _entries(schedule.planned(diary, self.rules, self.planned, self.now, ids))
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
    def _windows(self) -> dict[str, Window]:
        return {f"window:{window.id}": window for window in self.diary.windows}

    def alternatives_to(self, finding: Finding, reliability: Reliability) -> list[Alternative]:
        """In merit order, less the asset that the ESO keeps."""
        windows = (self._windows.get(claim.source) for claim in finding.claims)
        if (window := next(filter(None, windows), None)) is None:
            return []
        theirs = asset_keys((finding.eso_asset or "").split("|"))
        span = Span(finding.start, finding.end)
        free = self._alternatives.during(window.zone, window.service, window.direction, span)
        others = (each for each in free if theirs.isdisjoint(_keys([self.diary.units[each.unit]])))
        ranked = sorted(others, key=lambda e: float(e.cost_per_mwh) / reliability.of(e.unit))
        return ranked[:PROPOSED_ALTERNATIVES]


def _keys(units: Iterable[Unit]) -> frozenset[str]:
    return asset_keys(
        name for unit in units for name in (*(unit.asset_ids or [unit.id]), *unit.mpans)
    )


def _entries(rows: Iterable[Planned]) -> list[ServiceSlot]:
    return [ServiceSlot.of(row.service, None, row.since, source=row.source) for row in rows]
