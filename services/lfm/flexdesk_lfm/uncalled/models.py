from uuid import UUID

from flexdesk_shared.fields import Capacity, Exact, Id, Model, Period, Pounds
from flexdesk_shared.messages.market import Buyer


class UncalledOffer(Period):
    clearing: UUID
    unit: Id
    sensitivities: dict[Id, Exact]
    """By constraint."""
    power_w: int
    price: Exact
    """In pounds for a MWh at the resource."""


class NewPurchase(Model):
    clearing: UUID
    unit: Id
    power_w: Capacity


class Purchase(NewPurchase, Period):
    id: UUID
    participant: Id
    buyer: Buyer
    price: Exact
    cost: Pounds
    """For full delivery."""


class Delivery(Model):
    delivered_mwh: Exact | None = None
    """Null until it has been measured. A corrected reading changes it."""
    charge: Pounds | None = None
    """For what was delivered: what the seller is paid, and the buyer pays."""


class MeasuredPurchase(Delivery, Purchase):
    """A purchase, with what came of it."""
