"""Where each state that this service publishes is kept."""

from flexdesk_shared.bus.sources import in_table
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit, Zone

SOURCES = [
    in_table(Participant, "participants"),
    in_table(Zone, "zones"),
    in_table(Unit, "units"),
    in_table(PublishedTariff, "tariffs", key=["month"]),
    in_table(Declaration, "declarations", key=["unit", "week", "service"]),
    in_table(Window, "windows"),
    in_table(Unavailability, "unavailability"),
    in_table(Portfolio, "portfolios"),
]
