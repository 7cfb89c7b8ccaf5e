"""What the bus is told of a statement."""

from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.messages.settlement import StatementIssued, UnitDelivery
from flexdesk_shared.products import PRODUCTS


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
