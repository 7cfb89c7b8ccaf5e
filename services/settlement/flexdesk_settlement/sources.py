"""Where each state that this service publishes is kept."""

from flexdesk_shared.bus.sources import in_copies
from flexdesk_shared.messages.changes import ValuedChange
from flexdesk_shared.messages.holds import BillingHold
from flexdesk_shared.messages.settlement import ServiceFailure, StatementIssued

SOURCES = [
    in_copies(StatementIssued),
    in_copies(ValuedChange),
    in_copies(ServiceFailure),
    in_copies(BillingHold),
]
