from pathlib import Path

from flexdesk_metering.assessing import jobs as assessing
from flexdesk_metering.assessing import routes as changes
from flexdesk_metering.baselines import routes as baselines
from flexdesk_metering.baselines.models import NominationSettings
from flexdesk_metering.files import routes as files
from flexdesk_metering.homes import jobs as audits
from flexdesk_metering.homes import routes as portfolios
from flexdesk_metering.market import jobs as market_jobs
from flexdesk_metering.market import routes as market
from flexdesk_metering.measurements.store import MeasuringSettings
from flexdesk_metering.measuring import consumers, jobs
from flexdesk_metering.measuring import routes as measuring
from flexdesk_metering.readings import jobs as packing
from flexdesk_metering.readings import routes as readings
from flexdesk_metering.readings.day_tables import DayTableKeeper
from flexdesk_metering.readings.gathering import Gatherer
from flexdesk_metering.schema import schema
from flexdesk_metering.sources import SOURCES
from flexdesk_shared.bus.consumer import keep, keep_in_bulk
from flexdesk_shared.messages.changes import MeasuredChange, ValuedChange
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.holds import MeteringHold
from flexdesk_shared.messages.homes import HomeAudit, Portfolio, PortfolioDemand
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import Baseline, ClosedEvent, LiveReadings, MeasuredWindow
from flexdesk_shared.messages.register import PublishedTariff, Unit
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.service import Service

service = Service(
    name="metering",
    summary="Readings, meter files, baselines and the closing of events.",
    migrations=Path(__file__).with_name("migrations"),
    schema=schema,
    reporting=Path(__file__).with_name("reporting.sql"),
    routers=[
        readings.router,
        files.router,
        baselines.router,
        measuring.router,
        portfolios.router,
        market.router,
        changes.router,
    ],
    publishes=[
        LiveReadings,
        Baseline,
        ClosedEvent,
        MeasuredWindow,
        PortfolioDemand,
        HomeAudit,
        MeasuredPosition,
        MeasuredChange,
        MeteringHold,
    ],
    sources=SOURCES,
    subscriptions=[
        keep_in_bulk(Unit, consumers.on_units),
        keep_in_bulk(TermsHistory, consumers.on_terms),
        keep(PublishedTariff, consumers.on_tariff),
        keep(Portfolio),
        keep(ValuedChange, assessing.on_valued),
        keep_in_bulk(Window, consumers.on_windows),
        keep_in_bulk(Event, consumers.on_events),
        keep_in_bulk(Position, market_jobs.on_positions),
    ],
    jobs=[
        jobs.check_arrivals,
        jobs.publish_baselines,
        jobs.close_events,
        jobs.measure_windows,
        market_jobs.measure_positions,
        assessing.assess_changes,
        audits.fail_unanswered_audits,
        packing.seal_days,
        packing.pack_days,
        packing.pack_late_readings,
    ],
    workers=[Gatherer, DayTableKeeper],
    settings=[MeasuringSettings, NominationSettings],
)
