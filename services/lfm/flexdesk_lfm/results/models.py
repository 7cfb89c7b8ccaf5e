from typing import Annotated
from uuid import UUID

from pydantic import Field

from flexdesk_shared.fields import Capacity, Id, Model, Text
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.products import Direction
from flexdesk_shared.variants import VariantName


class Commitment(HalfHours):
    """Power that a unit has won, whether or not it has been told yet."""

    trade: UUID
    unit: Id
    variant: VariantName
    direction: Direction
    capacity_w: Capacity


class Rejection(Model):
    unit: Id
    offer: Annotated[int, Field(ge=0)] | None = None
    """Its place among the unit's offers, from 0. Left out, all of them are rejected."""
    reason: Text
    """The bidder sees it."""
