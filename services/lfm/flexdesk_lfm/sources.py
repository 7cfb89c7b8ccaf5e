"""Where each state that this service publishes is kept."""

from flexdesk_lfm.periods.tables import positions
from flexdesk_lfm.results.store import ANNOUNCED
from flexdesk_shared.bus.sources import in_copies, in_table
from flexdesk_shared.messages.market import Bar, Constraint, Position
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.messages.tenders import Award
from flexdesk_shared.messages.trades import TradeResult

SOURCES = [
    in_copies(Award),
    in_copies(Bar),
    in_table(TradeResult, ANNOUNCED),
    in_copies(Constraint),
    in_copies(ReinforcementShare),
    in_table(Position, positions),
]
