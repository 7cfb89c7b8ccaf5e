"""The VAT that a statement carries, and what the bus is told of it."""

from decimal import Decimal

from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements.models import Revision
from flexdesk_shared.messages.settlement import StatementIssued, UnitDelivery
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff


def with_vat_status(tariff: Tariff, *, registered: bool) -> Tariff:
    """The tariff as it holds for a participant: one that is not registered is paid no VAT."""
    return tariff if registered else tariff.but(billing=tariff.billing.but(vat_rate=Decimal(0)))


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
