"""When a statement is issued, and when it is revised."""

from datetime import datetime

from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements.models import Draft, Statement
from flexdesk_shared.gbtime import DAY, Month, london
from flexdesk_shared.messages.settlement import StatementIssued, UnitDelivery
from flexdesk_shared.tariff import Tariff


def first_issue_at(month: Month, tariff: Tariff) -> datetime:
    return london(month.plus(1).first_day + tariff.billing.issue_after_days * DAY)


def next_revision(
    last: Statement | None, draft: Draft, name: str, now: datetime
) -> Statement | None:
    """None if there is nothing to state, or nothing that the last revision does not say."""
    if (last.lines if last else []) == draft.lines and (last.vat if last else 0) == draft.vat:
        return None
    return Statement(
        participant=draft.participant,
        participant_name=name,
        month=draft.month,
        revision=last.revision + 1 if last else 1,
        issued_at=now,
        net=draft.net,
        vat=draft.vat,
        gross=draft.gross,
        lines=draft.lines,
    )


def as_message(statement: Statement) -> StatementIssued:
    return StatementIssued(
        participant=statement.participant,
        month=statement.month,
        revision=statement.revision,
        state="issued",
        net=statement.net,
        vat=statement.vat,
        gross=statement.gross,
        deliveries=[_delivery(line) for line in statement.lines if line.events],
    )


def _delivery(line: Line) -> UnitDelivery:
    mean = sum(event.delivery for event in line.events) / len(line.events)
    return UnitDelivery(
        unit=line.unit, service=line.service, events=len(line.events), delivery=mean
    )
