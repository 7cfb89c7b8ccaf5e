from pathlib import Path

from flexdesk_settlement.adjustments import routes as adjustments
from flexdesk_settlement.eso_bills import consumers as eso
from flexdesk_settlement.eso_bills import routes as eso_bills
from flexdesk_settlement.eso_bills.jobs import bill_the_eso
from flexdesk_settlement.export import routes as export
from flexdesk_settlement.failures import gauges as failure_gauges
from flexdesk_settlement.failures import routes as failures
from flexdesk_settlement.homes import source as homes
from flexdesk_settlement.invoices import party_routes as parties
from flexdesk_settlement.invoices import routes as invoices
from flexdesk_settlement.issuing import consumers
from flexdesk_settlement.ledger import gauges as ledger_gauges
from flexdesk_settlement.ledger import jobs as ledger_jobs
from flexdesk_settlement.ledger import routes as ledger
from flexdesk_settlement.market import consumers as market
from flexdesk_settlement.market import contributions
from flexdesk_settlement.queue import gauges as queue_gauges
from flexdesk_settlement.queue import routes as queue
from flexdesk_settlement.reports import routes as reports
from flexdesk_settlement.review import invoice_routes as own_invoices
from flexdesk_settlement.review import jobs as review_jobs
from flexdesk_settlement.review import routes as review
from flexdesk_settlement.revising import jobs as statement_jobs
from flexdesk_settlement.revising import restating, signing, withholding
from flexdesk_settlement.schema import schema
from flexdesk_settlement.sources import SOURCES
from flexdesk_settlement.valuing import consumers as valuing
from flexdesk_settlement.viewing import routes as statements
from flexdesk_shared.bus.consumer import in_bulk, keep, keep_in_bulk
from flexdesk_shared.messages.changes import MeasuredChange, ValuedChange
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.holds import BillingHold, MeteringHold, RegisterHold
from flexdesk_shared.messages.homes import HomeAudit, Portfolio, PortfolioDemand
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import Baseline, ClosedEvent, MeasuredWindow
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.messages.settlement import ServiceFailure, StatementIssued
from flexdesk_shared.messages.terms import Claim, TermsHistory
from flexdesk_shared.service import Service

service = Service(
    name="settlement",
    summary="Payments, reports, statements, disputes and invoices.",
    migrations=Path(__file__).with_name("migrations"),
    schema=schema,
    reporting=Path(__file__).with_name("reporting.sql"),
    routers=[
        reports.router,
        statements.router,
        adjustments.router,
        export.router,
        review.router,
        invoices.router,
        own_invoices.router,
        parties.router,
        ledger.router,
        eso_bills.router,
        failures.router,
        queue.router,
        signing.router,
        withholding.router,
        restating.router,
    ],
    publishes=[ValuedChange, StatementIssued, ServiceFailure, BillingHold],
    sources=SOURCES,
    subscriptions=[
        keep(Participant, consumers.on_participant),
        keep_in_bulk(Unit, consumers.on_units),
        keep_in_bulk(TermsHistory, consumers.on_terms),
        keep(Claim, consumers.on_claim),
        keep(PublishedTariff, consumers.on_tariff),
        keep_in_bulk(Declaration, consumers.on_declarations),
        keep_in_bulk(Window, consumers.on_windows),
        keep_in_bulk(Unavailability, consumers.on_unavailability),
        keep_in_bulk(Event, consumers.on_events),
        keep_in_bulk(Baseline),
        keep(MeasuredWindow, consumers.on_measured_window),
        keep(Portfolio, homes.on_portfolio),
        keep(PortfolioDemand, homes.on_demand),
        keep(HomeAudit, homes.on_audit),
        keep(MeasuredChange, valuing.on_change),
        keep_in_bulk(Position, market.on_positions, eso.on_positions),
        keep_in_bulk(MeasuredPosition, market.on_measured_positions, eso.on_measured_positions),
        keep_in_bulk(ReinforcementShare, contributions.on_shares),
        in_bulk(ClosedEvent, consumers.on_closed_events),
        keep_in_bulk(RegisterHold),
        keep_in_bulk(MeteringHold),
    ],
    jobs=[
        statement_jobs.issue_statements,
        review_jobs.approve_and_invoice,
        ledger_jobs.make_batches,
        bill_the_eso,
    ],
    gauges=[
        statement_jobs.set_gauges,
        review_jobs.set_gauges,
        ledger_gauges.set_gauges,
        failure_gauges.set_gauges,
        queue_gauges.set_gauges,
    ],
)
