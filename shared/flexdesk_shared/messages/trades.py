"""What a trade decided. Written by lfm."""

from typing import Literal
from uuid import UUID

from flexdesk_shared.fields import Id, Name, Text
from flexdesk_shared.messages.base import CopyIndex
from flexdesk_shared.messages.diary import HalfHours, OfferedPeriod, UnitState
from flexdesk_shared.products import Direction
from flexdesk_shared.tariff import Prices
from flexdesk_shared.variants import Timing

LostBecause = Literal[
    "too_small",
    "outside_need",
    "over_ceiling",
    "too_large",
    "not_needed",
    "no_capacity_left",
    "eso_conflict",
    "not_eligible",
    "rejected",
]
LOST_BECAUSE: dict[LostBecause, str] = {
    "too_small": "It is under the minimum size",
    "outside_need": "Part of it is at a time with no need",
    "over_ceiling": "A price is over its ceiling",
    "too_large": "Its minimum is too far over the need",
    "not_needed": "Other offers met the need at less cost",
    "no_capacity_left": "The unit or its assets are already committed",
    "eso_conflict": "The unit has a system operator service that conflicts",
    "not_eligible": "The unit is not eligible",
    "rejected": "The operator rejected it",
}


class AwardedPeriod(OfferedPeriod):
    prices: Prices


class OfferOutcome(HalfHours):
    offered_w: int
    accepted_kwh: float
    reason: LostBecause | None
    """Null for an offer that won anything."""
    detail: Text | None = None
    """The operator's reason for a rejection, or why the unit was not eligible."""
    in_book_as: list[str] = []
    """Its names in the anonymous book. It has several where part of it could not be taken."""


class TradeResult(HalfHours, UnitState):
    """How one unit's offers fared in a trade, whose delivery runs from `start` to `end`."""

    topic = "trade.decided"
    writer = "lfm"

    trade: UUID
    trade_name: Name
    market: Id
    timing: Timing
    direction: Direction
    offers: list[OfferOutcome]
    """In the order in which they were placed."""
    awarded: list[AwardedPeriod]
    """In order, and with none overlapping."""

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.trade}/{self.unit}", self.participant, self.span)
