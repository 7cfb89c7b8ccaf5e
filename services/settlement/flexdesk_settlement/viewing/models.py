from flexdesk_settlement.payments.models import FeePeriod, Line
from flexdesk_settlement.reports.models import EarningsReport
from flexdesk_shared.fields import Id, Model, Pounds
from flexdesk_shared.gbtime import Month


class Explanation(Model):
    participant: Id
    month: Month
    revision: int
    number: int
    line: Line
    net: Pounds
    sums: list[str]
    """How the parts come to the line's amounts."""
    events: list[EarningsReport]
    fees: list[FeePeriod]
    """Each half hour, or each day, with the reason for any that is unpaid."""
