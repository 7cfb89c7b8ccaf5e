from pathlib import Path

from flexdesk_lfm.constraints import actions as constraint_actions
from flexdesk_lfm.constraints import routes as constraints
from flexdesk_lfm.gaming import routes as gaming
from flexdesk_lfm.markets import routes as markets
from flexdesk_lfm.offers import routes as offers
from flexdesk_lfm.orders import routes as orders
from flexdesk_lfm.periods import outputs
from flexdesk_lfm.periods import routes as periods
from flexdesk_lfm.periods.jobs import clear_periods
from flexdesk_lfm.reinforcement import routes as reinforcement
from flexdesk_lfm.reinforcement.actions import on_statement
from flexdesk_lfm.reinforcement.jobs import follow_up_reinforcements, propose_reinforcements
from flexdesk_lfm.results import routes as results
from flexdesk_lfm.results.jobs import announce_results, clear_trades
from flexdesk_lfm.schema import schema
from flexdesk_lfm.sources import SOURCES
from flexdesk_lfm.tenders import routes as tenders
from flexdesk_lfm.trades import routes as trades
from flexdesk_lfm.trades.jobs import open_trades
from flexdesk_lfm.uncalled import actions as purchases
from flexdesk_lfm.uncalled import routes as uncalled
from flexdesk_lfm.viability import routes as viability
from flexdesk_lfm.watch import routes as watch
from flexdesk_lfm.watch.jobs import watch_periods
from flexdesk_shared.bus.consumer import Subscription, in_bulk, keep, keep_in_bulk
from flexdesk_shared.messages.conflicts import EsoCommitment
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.market import Bar, Constraint, Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import LiveReadings
from flexdesk_shared.messages.network import Sensitivities
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.messages.trades import TradeResult
from flexdesk_shared.service import Service

service = Service(
    name="lfm",
    summary="Trades, tenders, the curtailment market and the economics of reinforcement.",
    migrations=Path(__file__).with_name("migrations"),
    schema=schema,
    routers=[
        viability.router,
        tenders.router,
        markets.router,
        trades.router,
        offers.router,
        results.router,
        constraints.router,
        orders.router,
        periods.router,
        watch.router,
        uncalled.router,
        gaming.router,
        reinforcement.router,
    ],
    publishes=[Award, Bar, Constraint, Position, ReinforcementShare, TradeResult],
    sources=SOURCES,
    subscriptions=[
        keep_in_bulk(Zone, constraint_actions.on_zones, publishes=True),
        keep_in_bulk(Unit, constraint_actions.on_units, publishes=True),
        keep_in_bulk(TermsHistory),
        keep_in_bulk(Window),
        keep_in_bulk(EsoCommitment),
        keep(Sensitivities),
        in_bulk(LiveReadings, outputs.on_readings),
        keep(MeasuredPosition, outputs.on_measured, purchases.on_measured),
        Subscription(StatementIssued, on_statement),
    ],
    expiring_copies=[Window, EsoCommitment, MeasuredPosition],
    jobs=[
        open_trades,
        clear_trades,
        announce_results,
        clear_periods,
        watch_periods,
        propose_reinforcements,
        follow_up_reinforcements,
    ],
)
