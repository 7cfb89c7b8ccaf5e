"""Which conflicts may be resolved with no person, and why each of the others must wait."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from uuid import UUID

from flexdesk_conflicts.detection.entries import ServiceSlot
from flexdesk_conflicts.detection.models import Overload
from flexdesk_conflicts.findings.checking import Day
from flexdesk_conflicts.findings.models import FindingRecord
from flexdesk_conflicts.schedule.rules import RESTORATION
from flexdesk_shared.gbtime import HALF_HOUR, MINUTE, floor_to
from flexdesk_shared.messages.diary import Window

Leaving = dict[datetime, set[ServiceSlot]]
"""The services that a step takes away, by half hour."""


def obstacles(
    decided: Sequence[FindingRecord], records: Sequence[FindingRecord], day: Day
) -> dict[UUID, str]:
    """Of the conflicts in which the rules say who keeps: those that must wait, with the cause."""
    ours, found = _OurSide(records, day), {}
    for record in decided:
        cause = _old_file(record, day) or (record.keeps == "eso" and ours.obstacle_to(record))
        if cause:
            found[record.id] = cause
    network = _Network(records, day)
    for record in (each for each in decided if each.keeps == "dso" and each.id not in found):
        if harm := network.try_without_the_esos(record):
            found[record.id] = f"if the ESO gave way, it would leave {harm}"
    giving_way = [each for each in decided if each.keeps == "eso"]
    # The network's objection is the gravest, so it is given even where there is another.
    for name, harm in network.objections_to(giving_way, waiting=set(found)).items():
        found[name] = f"if the DSO gave way, it would leave {harm}"
    return found


def _old_file(record: FindingRecord, day: Day) -> str | None:
    """A restoration is never held up, so the ESO is told of it whatever the age of its file."""
    quoted = {each.transaction_id for each in record.eso_transactions}
    if quoted.isdisjoint(day.came_late):
        return None
    is_restoration = record.action == "dso-first" and record.keeps == "dso"
    return None if is_restoration else "the ESO's file was more than a day old when it came"


class _OurSide:
    """Whether the DSO can do without a service. No alternative is counted for two windows."""

    def __init__(self, records: Sequence[FindingRecord], day: Day) -> None:
        self._day = day
        self._to_replace: dict[object, dict[UUID, int]] = defaultdict(dict)
        for record in records:
            if record.dso_gave_way and day.needs_replacing(record):
                self._count(record)

    def obstacle_to(self, record: FindingRecord) -> str | None:
        day = self._day
        if record.dso and record.dso.service_type == RESTORATION:
            return "only a person stops a restoration"
        if not all(claim.source in day.windows for claim in record.claims):
            return "the DSO's service has no window to withdraw"
        if day.rules.confirm:
            return "the control room must agree before the DSO gives way"
        if not record.emn and (cause := self._without_a_margin_notice(record)):
            return cause
        self._count(record)
        return None

    def _without_a_margin_notice(self, record: FindingRecord) -> str | None:
        day, minutes = self._day, self._day.rules.notice_minutes
        claimed = [(day.windows[claim.source], claim.span) for claim in record.claims]
        if record.dispatched:
            return "its event has already been instructed"
        if record.start < day.now + minutes * MINUTE:
            return f"there is too little time to act: the control room needs {minutes} minutes"
        if any(part.span.overlaps(span) for w, span in claimed for part in w.reinstated):
            return "the control room has already taken this window back"
        for window, span in claimed:
            free_w = sum(each.capacity_w for each in day.alternatives_to(window, span))
            if not free_w:
                return "no other unit in the zone has declared that time and is free"
            for half in span.half_hours():
                others = self._to_replace[_need(window, half.start)]
                if free_w < sum((others | {window.id: window.capacity_w}).values()):
                    return "the other units that declared that time cannot make up the power"
        return None

    def _count(self, record: FindingRecord) -> None:
        for claim in record.claims:
            if window := self._day.windows.get(claim.source):
                for half in claim.span.half_hours():
                    self._to_replace[_need(window, half.start)][window.id] = window.capacity_w


def _need(window: Window, start: datetime) -> object:
    return window.zone, window.service, window.direction, start


class _Network:
    """Tries each step on the model before it is taken.

    The ESO may or may not give way where it has been told to, so a step must be safe both ways.
    """

    def __init__(self, records: Sequence[FindingRecord], day: Day) -> None:
        self._day = day
        self._withdrawn: set[ServiceSlot] = set()
        self._told: set[ServiceSlot] = set()
        for record in records:
            if record.state == "resolved" and record.outstanding:
                leaving = (each for some in self._leaving(record).values() for each in some)
                for each in leaving:
                    is_window = each.source in day.windows and not each.is_dispatched
                    (self._withdrawn if is_window else self._told).add(each)

    def _leaving(self, record: FindingRecord) -> Leaving:
        day, leaving = self._day, defaultdict(set)
        spans = record.outstanding if record.is_told else [record]
        starts = (half.start for each in spans for half in each.span.half_hours())
        sources = {claim.source for claim in record.claims}
        for start in starts if day.network.power_flow else ():
            if start >= floor_to(day.now, HALF_HOUR) and record.keeps == "eso":
                leaving[start] = {each for each in day.dso_at[start] if each.source in sources}
            elif start >= floor_to(day.now, HALF_HOUR):
                leaving[start] = {e for e in day.eso_at[start] if e.asset == record.eso_asset}
        return leaving

    def _left_by(self, leaving: Leaving) -> Iterator[Overload]:
        day = self._day
        for start, gone in leaving.items():
            planned = {*day.dso_at[start], *day.eso_at[start]} - self._withdrawn
            for services in {frozenset(planned), frozenset(planned - self._told)}:
                yield from day.overloads_without(services, gone)

    def _worst_harm(self, leaving: Leaving) -> Overload | None:
        return _worst([each for each in self._left_by(leaving) if each.is_worse])

    def try_without_the_esos(self, record: FindingRecord) -> Overload | None:
        """Returns the harm that it would do. If there is none, later steps allow for it."""
        leaving = self._leaving(record)
        if not (harm := self._worst_harm(leaving)):
            self._told.update(*leaving.values())
        return harm

    def objections_to(
        self, giving_way: Sequence[FindingRecord], waiting: set[UUID]
    ) -> dict[UUID, Overload]:
        """Each withdrawal is tried alone, and then all that are left are tried together."""
        leaving = {record.id: self._leaving(record) for record in giving_way}
        found = {name: harm for name, own in leaving.items() if (harm := self._worst_harm(own))}
        left = [each for each in giving_way if each.id not in found and each.id not in waiting]
        while objections := self._together(left, leaving):
            found |= objections
            left = [each for each in left if each.id not in objections]
        return found

    def _together(
        self, records: Sequence[FindingRecord], leaving: dict[UUID, Leaving]
    ) -> dict[UUID, Overload]:
        """The objections in the first half hour that has any."""
        for start in sorted({start for each in records for start in leaving[each.id]}):
            here = {each.id: each for each in records if start in leaving[each.id]}
            over = list(self._left_by({start: set().union(*(leaving[n][start] for n in here))}))
            if blamed := {
                name: harm
                for name, record in here.items()
                if (harm := self._left_over_by(record, {start: leaving[name][start]}, over))
            }:
                return blamed
            if harm := _worst([each for each in over if each.is_moved]):
                return dict.fromkeys(here, harm)
        return {}

    def _left_over_by(
        self, record: FindingRecord, own: Leaving, over: Sequence[Overload]
    ) -> Overload | None:
        """The worst of those overloads that its conflict is about, or that its service bears on."""
        if not over:
            return None
        branches = {each.branch for each in self._left_by(own) if each.is_moved}
        branches |= {record.evidence.branch} if record.evidence else set()
        return _worst([each for each in over if each.branch in branches])


def _worst(overloads: Sequence[Overload]) -> Overload | None:
    return max(overloads, key=lambda each: (each.branch is None, each.after), default=None)
