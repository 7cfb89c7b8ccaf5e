from pathlib import Path

from flexdesk_conflicts.exchange import routes as files
from flexdesk_conflicts.exchange.consumers import on_file, on_unreadable
from flexdesk_conflicts.findings import jobs as finding_jobs
from flexdesk_conflicts.findings import routes as findings
from flexdesk_conflicts.network import routes as network
from flexdesk_conflicts.network import study_routes
from flexdesk_conflicts.network.consumers import on_constraint
from flexdesk_conflicts.network.jobs import compute_sensitivities, read_model_again
from flexdesk_conflicts.schedule import notice_routes
from flexdesk_conflicts.schedule import routes as rules
from flexdesk_conflicts.schedule.consumers import background, on_positions, scheduled
from flexdesk_conflicts.schema import schema
from flexdesk_conflicts.sources import SOURCES
from flexdesk_shared.bus.consumer import Subscription, in_bulk, keep
from flexdesk_shared.messages.conflicts import (
    EsoCommitment,
    ExchangedFile,
    KnownConflicts,
    Resolution,
)
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.market import Constraint, Position
from flexdesk_shared.messages.network import Sensitivities
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.service import Service

service = Service(
    name="conflicts",
    summary="INT-009 files, and the conflicts and synergies with the ESO's services.",
    migrations=Path(__file__).with_name("migrations"),
    schema=schema,
    routers=[
        files.router,
        findings.router,
        network.router,
        study_routes.router,
        rules.router,
        notice_routes.router,
    ],
    publishes=[EsoCommitment, ExchangedFile, KnownConflicts, Resolution, Sensitivities],
    sources=SOURCES,
    subscriptions=[
        Subscription(ExchangedFile, on_file, on_unreadable=on_unreadable),
        scheduled(Window),
        scheduled(Event),
        background(Zone),
        background(Unit),
        background(Declaration),
        background(Unavailability),
        background(Portfolio),
        Subscription(Constraint, on_constraint),
        in_bulk(Position, on_positions),
        keep(StatementIssued),
    ],
    expiring_copies=[Declaration, Position],
    jobs=[
        finding_jobs.check_days,
        finding_jobs.chase_findings,
        read_model_again,
        compute_sensitivities,
    ],
    gauges=[finding_jobs.set_gauges],
)
