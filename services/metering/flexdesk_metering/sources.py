"""Where each state that this service publishes is kept."""

from flexdesk_shared.bus.sources import in_copies
from flexdesk_shared.messages.changes import MeasuredChange
from flexdesk_shared.messages.holds import MeteringHold
from flexdesk_shared.messages.homes import HomeAudit, PortfolioDemand
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import Baseline, ClosedEvent, MeasuredWindow

SOURCES = [
    in_copies(Baseline),
    in_copies(ClosedEvent),
    in_copies(MeasuredWindow),
    in_copies(PortfolioDemand),
    in_copies(HomeAudit),
    in_copies(MeasuredPosition),
    in_copies(MeasuredChange),
    in_copies(MeteringHold),
]
