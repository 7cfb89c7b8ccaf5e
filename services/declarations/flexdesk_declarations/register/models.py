from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from flexdesk_shared import limits
from flexdesk_shared.auth.caller import SCHEME_FEED
from flexdesk_shared.fields import Capacity, Day, Id, Model, Text
from flexdesk_shared.messages.register import ParticipantDetails, Side, UnitDetails, ZoneDetails
from flexdesk_shared.products import ServiceName
from flexdesk_shared.tariff import Prices

PriceName = Literal["fee_per_mw_h", "fee_per_mw_day", "price_per_mwh"]


def _not_the_schemes(name: str) -> str:
    if name == SCHEME_FEED:
        raise ValueError("that ID is kept for the network management scheme; choose another")
    return name


class NewParticipant(ParticipantDetails):
    id: Annotated[Id, AfterValidator(_not_the_schemes)]


class NewZone(ZoneDetails):
    id: Id
    prices: dict[ServiceName, Prices] = {}
    """For its units that have none of their own. Left out, they are the tariff's."""


class NewUnit(UnitDetails):
    id: Id
    prices: dict[ServiceName, Prices] = {}
    """Left out, they are its zone's."""


class PriceChange(Prices):
    """A price that is left out stays as it would have been."""

    zone: Id | None = None
    unit: Id | None = None
    service: ServiceName
    effective: Day
    """The first day of the new prices."""

    @model_validator(mode="after")
    def _is_for_one_thing(self) -> Self:
        if (self.zone is None) == (self.unit is None):
            raise ValueError("give a zone or a unit, and not both")
        return self


class DatedPrices(PriceChange):
    id: int
    notified_at: datetime
    until: Day | None = None
    """For an award, the first day on which it no longer holds."""
    awarded_w: Capacity | None = None
    named: list[PriceName] | None = None
    """The prices that it changes, if not all. The others are shown as they were expected to be."""


class TerminationNotice(Model):
    reason: Text
    for_cause: bool = False
    """Ends it at once. Either side may, for the other's breach."""
    end: Day | None = None
    """The first day without a contract. Left out, it is a month from today."""


class Termination(Model):
    unit: Id
    for_cause: bool
    end: Day
    reason: Text
    given_at: datetime
    given_by: Side | None = None


class Fleet(Model):
    """Units by name, and all in some zones. A participant's zones mean its own units there."""

    units: Annotated[list[Id], Field(max_length=limits.BATCH_ITEMS)] = []
    zones: Annotated[list[Id], Field(max_length=limits.BATCH_ITEMS)] = []

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if not (self.units or self.zones):
            raise ValueError("give units or zones")
        return self
