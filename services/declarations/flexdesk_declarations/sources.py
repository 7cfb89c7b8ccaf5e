"""Where each state that this service publishes is kept."""

from flexdesk_declarations.availability.tables import unavailability
from flexdesk_declarations.claims.tables import claims
from flexdesk_declarations.diary.tables import declarations
from flexdesk_declarations.homes.tables import portfolios
from flexdesk_declarations.register.tables import participants, tariffs, units, zones
from flexdesk_declarations.windows.tables import windows
from flexdesk_shared.bus.sources import in_copies, in_table
from flexdesk_shared.messages.diary import Declaration, Unavailability, Window
from flexdesk_shared.messages.holds import RegisterHold
from flexdesk_shared.messages.homes import Portfolio
from flexdesk_shared.messages.register import Participant, PublishedTariff, Unit, Zone
from flexdesk_shared.messages.terms import Claim, PriceNotice, TermsHistory

SOURCES = [
    in_table(Participant, participants),
    in_table(Zone, zones),
    in_table(Unit, units),
    in_copies(TermsHistory),
    in_table(Claim, claims),
    in_copies(PriceNotice),
    in_table(PublishedTariff, tariffs),
    in_table(Declaration, declarations),
    in_table(Window, windows),
    in_table(Unavailability, unavailability),
    in_table(Portfolio, portfolios),
    in_copies(RegisterHold),
]
