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
