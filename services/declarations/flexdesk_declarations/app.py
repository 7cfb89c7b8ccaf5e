from pathlib import Path

from flexdesk_declarations.acceptance import routes as acceptance
from flexdesk_declarations.availability import routes as availability
from flexdesk_declarations.diary import routes as diary
from flexdesk_declarations.diary.jobs import lock_and_decide
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.identity import routes as identity
from flexdesk_declarations.identity import tokens
from flexdesk_declarations.register import price_routes as prices
from flexdesk_declarations.register import routes as register
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit, Zone
from flexdesk_shared.service import Service

service = Service(
    name="declarations",
    summary="Who is contracted, and when they are available.",
    migrations=Path(__file__).with_name("migrations"),
    routers=[
        tokens.router,
        identity.router,
        register.router,
        prices.router,
        diary.router,
        acceptance.router,
        availability.router,
    ],
    publishes=[
        Participant,
        Zone,
        Unit,
        PublishedTariff,
        Declaration,
        Window,
        Unavailability,
    ],
    jobs=[lock_and_decide],
    settings=[Timetable, tokens.TokenSettings],
)
