from pathlib import Path

from flexdesk_lfm.constraints import actions as constraint_actions
from flexdesk_lfm.constraints import routes as constraints
from flexdesk_lfm.gaming import routes as gaming
from flexdesk_lfm.orders import routes as orders
from flexdesk_lfm.periods import outputs
from flexdesk_lfm.periods import routes as periods
from flexdesk_lfm.periods.jobs import clear_periods
from flexdesk_lfm.reinforcement import routes as reinforcement
from flexdesk_lfm.reinforcement.actions import on_statement
from flexdesk_lfm.reinforcement.jobs import follow_up_reinforcements, propose_reinforcements
from flexdesk_lfm.schema import schema
from flexdesk_lfm.sources import SOURCES
from flexdesk_lfm.tenders import routes as tenders
from flexdesk_lfm.uncalled import actions as purchases
from flexdesk_lfm.uncalled import routes as uncalled
from flexdesk_lfm.viability import routes as viability
from flexdesk_lfm.watch import routes as watch
from flexdesk_lfm.watch.jobs import watch_periods
from flexdesk_shared.bus.consumer import Subscription, keep, keep_in_bulk
from flexdesk_shared.messages.market import Bar, Constraint, Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import LiveReadings
from flexdesk_shared.messages.network import Sensitivities
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.service import Service

service = Service(
    name="lfm",
    summary="The curtailment market, tenders and the economics of reinforcement.",
    migrations=Path(__file__).with_name("migrations"),
    schema=schema,
    routers=[
        viability.router,
        tenders.router,
        constraints.router,
        orders.router,
        periods.router,
        watch.router,
        uncalled.router,
        gaming.router,
        reinforcement.router,
    ],
    publishes=[Award, Bar, Constraint, Position, ReinforcementShare],
    sources=SOURCES,
    subscriptions=[
        keep_in_bulk(Zone, constraint_actions.on_zones, publishes=True),
        keep_in_bulk(Unit, constraint_actions.on_units, publishes=True),
        keep_in_bulk(TermsHistory),
        keep(Sensitivities),
        Subscription(LiveReadings, outputs.on_readings),
        keep(MeasuredPosition, outputs.on_measured, purchases.on_measured),
        Subscription(StatementIssued, on_statement),
    ],
    expiring_copies=[MeasuredPosition],
    jobs=[clear_periods, watch_periods, propose_reinforcements, follow_up_reinforcements],
)
