"""What a tender decided. Written by lfm."""

from uuid import UUID

from flexdesk_shared.fields import Capacity, Day
from flexdesk_shared.messages.base import CopyIndex
from flexdesk_shared.messages.diary import UnitState
from flexdesk_shared.products import ServiceName
from flexdesk_shared.tariff import Prices


class Award(UnitState):
    """What one unit won."""

    topic = "tender.awarded"
    writer = "lfm"

    tender: UUID
    service: ServiceName
    capacity_w: Capacity
    start: Day
    end: Day
    """The first day on which it no longer holds."""
    prices: Prices

    @property
    def copy_index(self) -> CopyIndex:
        return CopyIndex(f"{self.tender}/{self.unit}", self.participant)
