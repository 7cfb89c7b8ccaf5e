from pathlib import Path

from flexdesk_declarations.acceptance import routes as acceptance
from flexdesk_declarations.acceptance.consumers import on_events, on_resolution
from flexdesk_declarations.availability import routes as availability
from flexdesk_declarations.awards import routes as awards
from flexdesk_declarations.awards.consumers import on_award, on_trade_results
from flexdesk_declarations.awards.jobs import apply_awards
from flexdesk_declarations.claims import routes as claims
from flexdesk_declarations.diary import routes as diary
from flexdesk_declarations.diary.jobs import lock_and_decide
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.homes import routes as portfolios
from flexdesk_declarations.homes import season_routes as seasons
from flexdesk_declarations.identity import routes as identity
from flexdesk_declarations.identity import tokens
from flexdesk_declarations.imports import routes as imports
from flexdesk_declarations.needs import routes as needs
from flexdesk_declarations.participants import routes as participants
from flexdesk_declarations.registration import contract_routes as contracts
from flexdesk_declarations.registration import price_routes as prices
from flexdesk_declarations.registration import routes as register
from flexdesk_declarations.registration.amending import review_earlier_units
from flexdesk_declarations.schema import schema
from flexdesk_declarations.sources import SOURCES
from flexdesk_declarations.terms import routes as terms
from flexdesk_shared.bus.consumer import Subscription, in_bulk, keep, keep_in_bulk
from flexdesk_shared.messages.conflicts import KnownConflicts, Resolution
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.holds import RegisterHold
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit, Zone
from flexdesk_shared.messages.settlement import StatementIssued
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.messages.terms import Claim, PriceNotice, TermsHistory
from flexdesk_shared.messages.trades import TradeResult
from flexdesk_shared.service import Service

service = Service(
    name="declarations",
    summary="Who is contracted, and when they are available.",
    migrations=Path(__file__).with_name("migrations"),
    schema=schema,
    routers=[
        tokens.router,
        identity.router,
        participants.router,
        register.router,
        contracts.router,
        terms.router,
        claims.router,
        prices.router,
        imports.router,
        awards.router,
        diary.router,
        acceptance.router,
        needs.router,
        availability.router,
        seasons.router,
        portfolios.router,
    ],
    publishes=[
        Participant,
        Zone,
        Unit,
        TermsHistory,
        Claim,
        PriceNotice,
        PublishedTariff,
        Declaration,
        Window,
        Unavailability,
        Portfolio,
        RegisterHold,
    ],
    sources=SOURCES,
    subscriptions=[
        keep(StatementIssued),
        Subscription(Award, on_award),
        keep_in_bulk(TradeResult, on_trade_results, publishes=True),
        keep(Resolution, on_resolution),
        keep_in_bulk(KnownConflicts),
        in_bulk(Event, on_events),
    ],
    expiring_copies=[TradeResult, Event, KnownConflicts],
    jobs=[apply_awards, lock_and_decide, review_earlier_units],
    settings=[Timetable, tokens.TokenSettings],
)
