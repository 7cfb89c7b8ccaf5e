"""Lives a folder through the public API: registers, declares, accepts, dispatches and meters."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import partial

from flexdesk.calculators.folder.model import Folder, Site
from flexdesk.calculators.folder.results import NamedStatement
from flexdesk.client import Client
from flexdesk.simulation.calling import EventReplay
from flexdesk.simulation.sandbox import Sandbox
from flexdesk.simulation.timeline import Timeline
from flexdesk_settlement.payments.models import Line, Totals
from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults, Refusal
from flexdesk_shared.gbtime import (
    DAY,
    HALF_HOUR,
    HOUR,
    WEEK,
    Month,
    Span,
    ceil_to,
    floor_to,
    merged,
    week_of,
    week_span,
)
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tables.files import load
from flexdesk_shared.tariff import DEFAULT_TARIFF, first_issue_at

REGISTER = "/declarations/v1"


def check_replayable(folder: Folder) -> None:
    cause = "replay cannot bring this about through the API; use `flexdesk settle` for this folder"
    if folder.unreplayable:
        raise ManyFaults([BadInput(cause, where=place) for place in folder.unreplayable])


def replay_folder(sandbox: Sandbox, folder: Folder) -> list[NamedStatement]:
    check_replayable(folder)
    timeline = Timeline(sandbox)
    Replay(timeline, folder).plan()
    timeline.run()
    return issued_statements(sandbox, folder.month, {s.ids["participant"] for s in folder.sites})


def issued_statements(
    sandbox: Sandbox, month: Month, participants: set[str]
) -> list[NamedStatement]:
    team = sandbox.settlement
    names = {unit.id: unit.name for unit in team.units()}
    blockers: list[Refusal] = []
    for entry in team.items("/settlement/v1/pending-statements", month=month):
        for cause in entry["waiting_for"] if entry["participant"] in participants else ():
            unit, _, rest = cause.removeprefix("unit ").partition(": ")
            blockers.append(
                BadInput(rest, where=f"unit {names[unit]}") if unit in names else BadInput(cause)
            )
    if blockers:
        raise ManyFaults(blockers)
    statements = []
    for each in team.items("/settlement/v1/statements", month=month):
        if each["participant"] in participants:
            found = team.statement(each["participant"], month)
            lines = [
                Line.model_validate(line.model_dump()).but(unit=names.get(line.unit, line.unit))
                for line in found.lines
            ]
            totals = Totals(net=found.net, vat=found.vat, gross=found.gross)
            lines.sort(key=lambda line: line.unit)
            statements.append(NamedStatement(found.participant_name, totals, lines))
    return sorted(statements, key=lambda statement: statement.participant)


class Replay:
    def __init__(self, timeline: Timeline, folder: Folder) -> None:
        self._timeline, self._sandbox, self._folder = timeline, timeline.sandbox, folder
        self._calling = EventReplay(timeline, folder)
        spans = [each.span for site in folder.sites for each in site.bookings]
        self._span = merged([folder.month.span, *spans])
        self._weeks = sorted({week for span in spans for week in _weeks_of(span)})

    @property
    def start(self) -> datetime:
        """When the replay begins: before any of the folder's diaries opens."""
        return week_span(week_of(self._span[0].start)).start - 4 * WEEK

    def plan(self) -> None:
        end = ceil_to(self._span[-1].end, HOUR)
        issue_at = max(end, first_issue_at(self._folder.month, self._folder.tariff))
        self._timeline.at(self.start, "registering", self._register)
        self._timeline.at(end, "uploading meter files", partial(self._upload, end))
        self._timeline.at(issue_at + HOUR, "issuing statements")
        self._timeline.at(issue_at + DAY + 2 * HOUR, "issuing statements")

    def _owner(self, site: Site) -> Client:
        return self._sandbox.participant(site.ids["participant"])

    def _register(self) -> None:
        admin, sites = self._sandbox.admin, self._folder.sites
        if self._folder.tariff != DEFAULT_TARIFF:
            admin.post(f"{REGISTER}/tariffs", self._folder.tariff)
        for key, name in {s.ids["participant"]: s.row.participant for s in sites}.items():
            admin.post(f"{REGISTER}/participants", {"id": key, "name": name})
        for key, name in {s.ids["zone"]: s.row.zone for s in sites}.items():
            used = {e.service for s in sites if s.ids["zone"] == key for e in s.bookings}
            zone = {"id": key, "name": name, "services": sorted(used) or ["dynamic"]}
            admin.post(f"{REGISTER}/zones", zone)
        for site in sites:
            admin.post(f"{REGISTER}/units", self._unit(site))
            self._give_notices(site, during_events=False)
        self._sandbox.rest()
        for site in sites:
            self._agree_baselines(site)
        for week in self._weeks:
            deadlines = self._owner(sites[0]).diary(sites[0].id, week)
            self._timeline.at(deadlines.opens_at, "declaring", partial(self._declare, week))
            self._timeline.at(deadlines.locks_at, "accepting", partial(self._accept, week))
            self._timeline.at(deadlines.decided_at, "closing acceptance", self._sandbox.rest)
        self._calling.plan()

    def _unit(self, site: Site) -> dict[str, object]:
        last_day = self._span[-1].end.date() + 2 * DAY
        return {
            "id": site.id,
            "name": site.row.unit,
            "participant": site.ids["participant"],
            "zone": site.ids["zone"],
            "kind": site.row.kind,
            "capacity_w": max([site.capacity_w, *(window.capacity_w for window in site.windows)]),
            # A folder's readings are taken as they stand, so none may be flagged.
            "connection_w": int(abs(site.series.watts).max(initial=1)),
            "reading_minutes": site.step_minutes,
            "derating": site.row.derating,
            "prices": site.prices,
            "contract": {
                "start": week_of(self._span[0].start),
                "end": last_day,
                "recovery_hours": site.row.recovery_hours,
                "directions": sorted({"demand_down", *(each.direction for each in site.bookings)}),
            },
        }

    def _give_notices(self, site: Site, *, during_events: bool) -> None:
        """Gives the notices of unavailability that do, or do not, overlap an event.

        A unit is never called while it is known to be unavailable, so those come afterwards.
        """
        for entry in site.unavailability:
            if any(entry.span.overlaps(event.span) for event in site.events) == during_events:
                self._owner(site).give_notice(site.id, entry.start, entry.end)

    def _agree_baselines(self, site: Site) -> None:
        spans = [each.span for each in site.bookings]
        months = {month for span in spans for month in Month.overlapping(span)}
        for month in sorted(months) if site.agreed_w is not None else ():
            agreement = {"power_w": site.agreed_w, "reason": "As the folder gives it"}
            path = f"/metering/v1/units/{site.id}/baselines/{month}/agreed"
            self._sandbox.settlement.put(path, agreement)

    def _declare(self, week: date) -> None:
        for site in self._folder.sites:
            for service in sorted({each.service for each in site.bookings}):
                if periods := list(_offered(site, service, week_span(week))):
                    self._owner(site).declare(site.id, week, service, periods)

    def _accept(self, week: date) -> None:
        """Accepts a week's windows. Standing services are left to be accepted by default."""
        wanted = [
            {"unit": site.id, "service": window.service, "direction": window.direction}
            | {"start": part.start, "end": part.end}
            for site in self._folder.sites
            for window in site.windows
            if not PRODUCTS[window.service].accepted_by_default
            and (part := window.span.shared_with(week_span(week)))
        ]
        for first in range(0, len(wanted), limits.BATCH_ITEMS):
            batch = wanted[first : first + limits.BATCH_ITEMS]
            self._sandbox.control_room.post(f"{REGISTER}/windows", {"windows": batch})
        self._sandbox.rest()
        self._calling.match_planned_events()

    def _upload(self, until: datetime) -> None:
        for site in self._folder.sites:
            self._give_notices(site, during_events=True)
            options = site.options.model_dump(mode="json") | {"sign": site.sign, "end": until}
            path = f"/metering/v1/units/{site.id}/files"
            if site.file:
                self._owner(site).post(path, load(site.path), name=site.path.name, **options)


def _weeks_of(span: Span) -> Iterator[date]:
    week = week_of(span.start)
    while week_span(week).start < span.end:
        yield week
        week += WEEK


def _offered(site: Site, service: str, week: Span) -> Iterator[tuple[datetime, datetime, int]]:
    """What a unit declares: its windows and, round a standing service's events, its capacity."""
    windows = [window for window in site.windows if window.service == service]
    parts = [(window.span, window.capacity_w) for window in windows]
    called = merged(
        Span(floor_to(event.start, HALF_HOUR), ceil_to(event.end, HALF_HOUR))
        for event in site.events
        if event.service == service
    )
    parts += [
        (part, site.capacity_w) for span in called for part in span.without(w.span for w in windows)
    ]
    for span, capacity_w in parts:
        if part := span.shared_with(week):
            yield part.start, part.end, capacity_w
