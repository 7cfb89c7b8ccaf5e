from pathlib import Path

from flexdesk_dispatch.events import consumers as events
from flexdesk_dispatch.events import routes as event_routes
from flexdesk_dispatch.events import zone_routes
from flexdesk_dispatch.events.jobs import advance_events
from flexdesk_dispatch.monitoring import consumers as monitoring
from flexdesk_dispatch.monitoring import jobs as monitoring_jobs
from flexdesk_dispatch.monitoring import routes as monitoring_routes
from flexdesk_dispatch.monitoring.market import on_bars
from flexdesk_dispatch.monitoring.models import AlertSettings
from flexdesk_dispatch.monitoring.store import add_readings
from flexdesk_dispatch.notifications import consumers as tell
from flexdesk_dispatch.notifications import market, sender
from flexdesk_dispatch.notifications import routes as notification_routes
from flexdesk_dispatch.notifications.addresses import WebhookSettings
from flexdesk_dispatch.schema import schema
from flexdesk_dispatch.sources import SOURCES
from flexdesk_shared.bus.consumer import in_bulk, keep, keep_in_bulk
from flexdesk_shared.messages.conflicts import KnownConflicts
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.holds import BillingHold, MeteringHold, RegisterHold
from flexdesk_shared.messages.homes import HomeAudit
from flexdesk_shared.messages.market import Bar, Position
from flexdesk_shared.messages.metering import Baseline, ClosedEvent, LiveReadings
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit, Zone
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.messages.settlement import ServiceFailure, StatementIssued
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.messages.terms import PriceNotice, TermsHistory
from flexdesk_shared.messages.trades import TradeResult
from flexdesk_shared.service import Service

service = Service(
    name="dispatch",
    summary="Instructions, limits, the merit order and webhooks.",
    migrations=Path(__file__).with_name("migrations"),
    schema=schema,
    reporting=Path(__file__).with_name("reporting.sql"),
    routers=[
        event_routes.router,
        zone_routes.router,
        monitoring_routes.router,
        notification_routes.router,
    ],
    publishes=[Event],
    sources=SOURCES,
    subscriptions=[
        keep_in_bulk(Participant),
        keep_in_bulk(Zone),
        keep_in_bulk(Unit),
        keep(PublishedTariff),
        keep_in_bulk(PriceNotice, tell.on_price_notices),
        keep_in_bulk(TermsHistory, tell.on_terms),
        keep_in_bulk(Declaration, tell.on_declarations),
        in_bulk(Window, events.on_windows, publishes=True),
        keep_in_bulk(Unavailability, events.on_unavailability, publishes=True),
        keep_in_bulk(Baseline),
        keep_in_bulk(KnownConflicts),
        in_bulk(LiveReadings, add_readings),
        keep(ClosedEvent, monitoring.on_closed_event),
        keep_in_bulk(Position, market.on_positions),
        keep_in_bulk(ReinforcementShare, market.on_shares),
        keep_in_bulk(Bar, on_bars),
        keep(Award, market.on_award),
        keep_in_bulk(TradeResult, tell.on_trade_results),
        keep(HomeAudit, tell.on_home_audit),
        keep(StatementIssued, tell.on_statement),
        keep(ServiceFailure, tell.on_service_failure),
        keep(RegisterHold, tell.on_hold),
        keep(MeteringHold, tell.on_hold),
        keep(BillingHold, tell.on_hold),
    ],
    expiring_copies=[
        TradeResult,
        Declaration,
        Window,
        Unavailability,
        Baseline,
        ClosedEvent,
        Position,
        KnownConflicts,
    ],
    jobs=[advance_events, monitoring_jobs.watch],
    workers=[sender.WebhookSender],
    gauges=[sender.set_gauges, monitoring_jobs.set_gauges],
    settings=[WebhookSettings, AlertSettings],
)
