from datetime import date, datetime
from uuid import UUID

from flexdesk_settlement.payments.models import Totals
from flexdesk_shared.fields import Exact, Id, Period, Pounds
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.register import ParticipantDetails


class PurchaseLine(Period):
    purchase: UUID
    unit: Id
    bought_mwh: Exact
    delivered_mwh: Exact
    price: Exact | None
    """In pounds for a MWh."""
    charge: Pounds
    """For what was delivered."""
    amount: Pounds
    """That, less what was billed before."""


class EsoBillHeading(Totals):
    """Amounts are positive where the ESO pays."""

    number: int
    """Bills count from 1, with no gaps."""
    reference: str
    month: Month
    issued_at: datetime
    due: date
    corrects: list[str]
    """The references of the month's earlier bills."""


class EsoBill(EsoBillHeading):
    """A bill never changes. A corrected reading gives another, for the difference."""

    operator_details: ParticipantDetails | None
    """Null if they had not been entered."""
    vat_rate: Exact
    lines: list[PurchaseLine]
