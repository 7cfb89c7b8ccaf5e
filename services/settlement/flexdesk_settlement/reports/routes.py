from uuid import UUID

from fastapi import Response

from flexdesk_settlement.closed_events import store as closed_events
from flexdesk_settlement.documents.answers import IN_ANY_FORMAT, AnyRevision, Format, answer
from flexdesk_settlement.reports import downloads, rules
from flexdesk_settlement.reports.models import EarningsReport, PerformanceReport, ReportSummary
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.paging import Page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.messages.register import PublishedTariff
from flexdesk_shared.tariff import Tariff, in_force
from flexdesk_shared.web.access import OwnerOrStaff
from flexdesk_shared.web.params import During, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("reports")


@router.get("/reports")
async def list_reports(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    during: During,
    participant: Id | None = None,
    unit: Id | None = None,
) -> Page[ReportSummary]:
    """The latest revision for each event that has closed."""
    found = await closed_events.page(
        tx, paging, during, participant=caller.narrowed(participant), unit=unit
    )
    tariffs = await copies.find(tx, PublishedTariff)
    items = [rules.summary(e, in_force(tariffs, Month.of(e.event.start))) for e in found.items]
    return Page(items=items, next_cursor=found.next_cursor)


@router.get("/reports/{event}/revisions")
async def list_report_revisions(
    event: UUID, caller: OwnerOrStaff, tx: Transaction
) -> list[ReportSummary]:
    versions, tariff = await _versions(tx, caller, event)
    return [rules.summary(each, tariff) for each in versions]


@router.get(
    "/reports/{event}/performance", response_model=PerformanceReport, responses=IN_ANY_FORMAT
)
async def read_performance_report(
    event: UUID,
    caller: OwnerOrStaff,
    tx: Transaction,
    revision: AnyRevision = None,
    format: Format = "json",
) -> Response:
    """Delivery against target, minute by minute, with no money."""
    report = rules.performance(*await _revision(tx, caller, event, revision))
    name = f"performance-{event}-r{report.revision}"
    return await answer(report, format, name, downloads.minutes_csv, downloads.performance_document)


@router.get("/reports/{event}/earnings", response_model=EarningsReport, responses=IN_ANY_FORMAT)
async def read_earnings_report(
    event: UUID,
    caller: OwnerOrStaff,
    tx: Transaction,
    revision: AnyRevision = None,
    format: Format = "json",
) -> Response:
    """What each minute earned, and the event's payment."""
    report = rules.earnings(*await _revision(tx, caller, event, revision))
    name = f"earnings-{event}-r{report.revision}"
    return await answer(report, format, name, downloads.minutes_csv, downloads.earnings_document)


async def _versions(tx: Tx, caller: Caller, event: UUID) -> tuple[list[ClosedEvent], Tariff]:
    versions = await closed_events.versions(tx, event)
    latest = caller.own(versions[-1] if versions else None, "closed event", event)
    return versions, await copies.tariff(tx, Month.of(latest.event.start))


async def _revision(
    tx: Tx, caller: Caller, event: UUID, revision: int | None
) -> tuple[ClosedEvent, Tariff, ClosedEvent | None]:
    """That revision, its tariff, and the revision before it."""
    versions, tariff = await _versions(tx, caller, event)
    known, wanted = {each.version: each for each in versions}, revision or versions[-1].version
    if wanted not in known:
        raise NotFound("revision", wanted, where="revision")
    return known[wanted], tariff, known.get(wanted - 1)
