"""The lines of a statement."""

from datetime import datetime
from decimal import Decimal
from uuid import UUID

from flexdesk_shared.fields import Exact, Id, Model, Period, Pounds
from flexdesk_shared.money import NOTHING


class EventLine(Period):
    id: UUID
    revision: int
    """The version of the closed event that it was worked out from."""
    baseline_w: float
    """The mean over the event."""
    missing_minutes: int
    delivery: float
    payment: Pounds


class FeePeriod(Period):
    """Half hours that follow each other with the same fee and the same outcome; or one day."""

    capacity_w: int
    fee: Exact
    """In pounds for a MW, by the hour or the day as the service pays."""
    amount: Exact
    """What they earn before the month's scaling and rounding; 0 if they are unpaid."""
    unpaid_because: str | None = None


class Item(Period):
    """A part of a line that is neither an event nor a fee, such as a day's score."""

    description: str
    quantity: Exact | None = None
    measure: str | None = None
    """What the quantity counts, such as `MWh`."""
    price: Exact | None = None
    amount: Exact | None = None
    """In pounds. Negative where the participant pays."""
    marginal_price: Exact | None = None
    """Beside an offer in the curtailment market: the lowest bid that was accepted."""


class Line(Model):
    """What one unit earned from one service. In a market it may be negative."""

    unit: Id
    service: str
    delivery: float | None = None
    """The month's figure, where the service has one."""
    availability: Pounds = NOTHING
    utilisation: Pounds = NOTHING
    in_full: Pounds | None = None
    """What full delivery would have paid, where the service asks for delivery."""
    events: list[EventLine] = []
    periods: list[FeePeriod] = []
    items: list[Item] = []
    workings: list[str] = []
    """Anything else that is needed to follow the sum."""
    offer_periods: int | None = None
    """In the curtailment market: in how many periods its offer was accepted."""
    bid_periods: int | None = None
    """And in how many it was spared curtailment."""

    @property
    def counts(self) -> list[str]:
        if self.offer_periods is None:
            return []
        return [
            f"Periods in which its offer was accepted: {self.offer_periods:,}.",
            f"Periods in which it was spared curtailment: {self.bid_periods or 0:,}.",
        ]

    @property
    def net(self) -> Decimal:
        return self.availability + self.utilisation


class Totals(Model):
    net: Pounds
    vat: Pounds
    gross: Pounds


class MinutePay(Model):
    start: datetime
    reading_w: int | None
    baseline_w: int
    called_w: int
    """Negative for demand turn-up."""
    delivered_percent: float
    paid_percent: float
    price_per_mwh: Exact
    amount: Exact
    """In pounds, to a millionth. An event's minutes are added exactly and then rounded."""
