from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import Field

from flexdesk_lfm.auction.book import Offer
from flexdesk_shared import limits
from flexdesk_shared.fields import Id, Model, Text


class Offers(Model):
    offers: Annotated[list[Offer], Field(max_length=limits.UNIT_OFFERS)]
    """All of a unit's offers in a trade. They replace any earlier ones, and none withdraws them."""


class UnitOffers(Offers):
    trade: UUID
    unit: Id


class FleetOffers(Model):
    units: Annotated[list[UnitOffers], Field(min_length=1, max_length=limits.FLEET_UNITS)]


class PlacedOffers(UnitOffers):
    participant: Id
    placed_by: str
    placed_at: datetime
    warnings: list[str] = []
    """Of each offer that will be set aside as it stands."""
    rejected: dict[int, Text] = {}
    """The operator's reason for each that it rejected, by its place in `offers`."""


class Placement(Model):
    stored: bool
    """False for a preview."""
    units: list[PlacedOffers]
