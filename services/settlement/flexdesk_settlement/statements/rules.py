"""When a statement is issued, and when it is revised."""

from datetime import datetime

from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.reports.models import report_path
from flexdesk_settlement.statements import changes
from flexdesk_settlement.statements.models import Draft, ReportLinks, Revision
from flexdesk_shared.gbtime import DAY, Month, london
from flexdesk_shared.messages.settlement import StatementIssued, UnitDelivery
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff


def first_issue_at(month: Month, tariff: Tariff) -> datetime:
    return london(month.plus(1).first_day + tariff.billing.issue_after_days * DAY)


def next_revision(last: Revision | None, draft: Draft, name: str, now: datetime) -> Revision | None:
    """None if there is nothing to state, or nothing that the last revision does not say."""
    if (last.lines if last else []) == draft.lines and (last.vat if last else 0) == draft.vat:
        return None
    return Revision(
        participant=draft.participant,
        participant_name=name,
        month=draft.month,
        revision=last.revision + 1 if last else 1,
        issued_at=now,
        net=draft.net,
        vat=draft.vat,
        gross=draft.gross,
        lines=draft.lines,
        changes=changes.between(last.lines, draft.lines) if last else [],
    )


def report_links(statement: Revision) -> list[ReportLinks]:
    return [
        ReportLinks(
            line=number,
            event=event.id,
            performance=report_path(event.id, "performance", event.revision),
            earnings=report_path(event.id, "earnings", event.revision),
        )
        for number, line in enumerate(statement.lines, 1)
        for event in line.events
    ]


def as_message(statement: Revision) -> StatementIssued:
    called = (line for line in statement.lines if line.events and line.service in PRODUCTS)
    return StatementIssued(
        participant=statement.participant,
        month=statement.month,
        revision=statement.revision,
        state="issued",
        net=statement.net,
        vat=statement.vat,
        gross=statement.gross,
        deliveries=[_delivery(line) for line in called],
    )


def _delivery(line: Line) -> UnitDelivery:
    mean = sum(event.delivery for event in line.events) / len(line.events)
    return UnitDelivery(
        unit=line.unit, service=line.service, events=len(line.events), delivery=mean
    )
