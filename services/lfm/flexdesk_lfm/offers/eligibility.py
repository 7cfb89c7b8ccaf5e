"""Which units may offer in a trade, and for how much."""

from dataclasses import dataclass
from datetime import date

from flexdesk_lfm.trades.models import Trade
from flexdesk_shared.messages.capability import Capability
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import Direction
from flexdesk_shared.variants import VARIANTS


@dataclass(frozen=True)
class Bidder:
    unit: Unit
    capability: Capability | None = None
    terminated: bool = False

    def why_not(self, trade: Trade) -> str | None:
        """Asked when it offers, and again when the trade clears."""
        unit, variant = self.unit, VARIANTS[trade.terms.variant]
        if unit.zone != trade.zone:
            return f'the trade is for the zone "{trade.zone}", and "{unit.id}" is not in it'
        if self.terminated:
            return f'the contract of "{unit.id}" was terminated'
        if trade.terms.direction not in unit.contract.directions:
            way = trade.terms.direction.replace("_", " ")
            return f'the contract of "{unit.id}" does not provide for {way}'
        own_minutes = unit.binding.response_minutes or 0
        if variant.response_minutes and own_minutes > variant.response_minutes:
            return (
                f'"{unit.id}" needs {own_minutes} minutes to respond, and {variant.title} allows '
                f"{variant.response_minutes}"
            )
        return None

    def can_give_w(self, day: date, direction: Direction) -> int:
        """Its contracted power, or less if its assets add up to less."""
        if period := self.capability and self.capability.on(day):
            flexible_w = sum(pool.flexible_w.get(direction, 0) for pool in period.pools)
            return min(self.unit.capacity_w, flexible_w)
        return self.unit.capacity_w
