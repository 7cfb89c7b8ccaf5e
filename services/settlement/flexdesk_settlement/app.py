from pathlib import Path

from flexdesk_settlement.statements import consumers
from flexdesk_settlement.statements import jobs as statement_jobs
from flexdesk_settlement.statements import routes as statements
from flexdesk_shared.bus.consumer import Subscription, keep
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import ClosedEvent, MeasuredWindow
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.service import Service

service = Service(
    name="settlement",
    summary="Payments and statements.",
    migrations=Path(__file__).with_name("migrations"),
    routers=[
        statements.router,
    ],
    publishes=[StatementIssued],
    subscriptions=[
        keep(Participant, consumers.on_participant),
        keep(Unit),
        keep(PublishedTariff, consumers.on_tariff),
        keep(Window, consumers.on_window),
        keep(Unavailability, consumers.on_unavailability),
        keep(Event, consumers.on_event),
        keep(MeasuredWindow, consumers.on_measured_window),
        Subscription(ClosedEvent, consumers.on_closed_event),
    ],
    jobs=[statement_jobs.issue_statements],
    gauges=[statement_jobs.set_gauges],
)
