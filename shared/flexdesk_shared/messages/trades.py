"""What a trade decided. Written by lfm."""

from uuid import UUID

from flexdesk_shared.fields import Id, Name, Text
from flexdesk_shared.lost_offers import LostBecause
from flexdesk_shared.messages.base import CopyIndex
from flexdesk_shared.messages.diary import HalfHours, OfferedPeriod, UnitState
from flexdesk_shared.products import Direction
from flexdesk_shared.tariff import Prices
from flexdesk_shared.variants import Timing


class AwardedPeriod(OfferedPeriod):
    prices: Prices


class OfferOutcome(HalfHours):
    offered_w: int
    accepted_kwh: float
    reason: LostBecause | None
    """Null for an offer that won anything."""
    detail: Text | None = None
    """The operator's reason for a rejection or a cancellation, or why the unit was not eligible."""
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
