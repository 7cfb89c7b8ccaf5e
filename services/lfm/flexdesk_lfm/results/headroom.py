"""What each unit has left to give in a half hour, after its windows and its earlier awards."""

from collections import ChainMap, defaultdict
from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Self
from uuid import UUID

from flexdesk_lfm.auction.book import half_number, half_start, halves_of
from flexdesk_lfm.markets.models import MarketTerms
from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.results import pools
from flexdesk_lfm.results.models import Commitment
from flexdesk_shared.gbtime import Span, local_date
from flexdesk_shared.messages.capability import Capability, Pool
from flexdesk_shared.messages.conflicts import EsoCommitment
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import PRODUCTS, Direction
from flexdesk_shared.variants import VARIANTS


class Use(NamedTuple):
    service: str
    variant: str | None
    """None for a window that nothing can be added to: one from the diary, or one withdrawn."""
    direction: Direction
    power_w: int

    @property
    def is_only_on_call(self) -> bool:
        """Restore and its like are deemed of nearly every unit, and stand beside anything else."""
        return self.variant is None and PRODUCTS[self.service].accepted_by_default


@lru_cache(maxsize=4096)
def _day_of(half: int) -> date:
    return local_date(half_start(half))


@dataclass(frozen=True)
class Headroom:
    capabilities: Mapping[str, Capability]
    uses: MutableMapping[tuple[str, int], tuple[Use, ...]]
    """By unit and half hour."""

    @classmethod
    def of(
        cls,
        capabilities: Mapping[str, Capability],
        windows: Iterable[Window],
        commitments: Iterable[Commitment],
        during: Span,
    ) -> Self:
        """An award counts until its window is known, which may since have been refined."""
        found, booked = cls(capabilities, {}), set[tuple[UUID, str, int]]()
        first, end = half_number(during.start), half_number(during.end)

        def within(halves: range) -> range:
            return range(max(first, halves.start), min(end, halves.stop))

        for each in windows:
            withdrawn = {half for part in each.withdrawn for half in within(halves_of(part))}
            for half in within(halves_of(each)):
                booked.update((trade, each.unit, half) for trade in each.trades)
                variant = each.timing.variant if each.timing and half not in withdrawn else None
                if not each.refined_away:
                    use = Use(each.service, variant, each.direction, each.capacity_w)
                    found.take(each.unit, [half], use)
        for won in commitments:
            halves = (h for h in within(halves_of(won)) if (won.trade, won.unit, h) not in booked)
            found.commit(won, halves)
        return found

    def trial(self) -> Self:
        """A copy whose changes leave this one as it is."""
        return replace(self, uses=ChainMap({}, self.uses))

    def commit(self, won: Commitment, halves: Iterable[int] | None = None) -> None:
        use = Use(VARIANTS[won.variant].service, won.variant, won.direction, won.capacity_w)
        self.take(won.unit, halves_of(won) if halves is None else halves, use)

    def take(self, unit: str, halves: Iterable[int], use: Use) -> None:
        for half in halves:
            self.uses[unit, half] = (*self.uses.get((unit, half), ()), use)

    def left_w(self, bidder: Bidder, half: int, terms: MarketTerms) -> int:
        """A unit runs one event at a time and earns one fee, so it serves one variant at a time."""
        name, day, own_w = bidder.unit.id, _day_of(half), 0
        for use in self.uses.get((name, half), ()):
            if (use.variant, use.direction) == (terms.variant, terms.direction):
                own_w += use.power_w
            elif use.service == terms.service or not use.is_only_on_call:
                return 0
        most_w = bidder.can_give_w(day, terms.direction)
        if any(len(pool.units) > 1 for pool in self._pools(name, day)):
            most_w = min(most_w, self._beside_others_w(name, half, terms.direction))
        return max(0, most_w - own_w)

    def _pools(self, unit: str, day: date) -> list[Pool]:
        period = unit in self.capabilities and self.capabilities[unit].on(day)
        return period.pools if period else []

    def _beside_others_w(self, unit: str, half: int, direction: Direction) -> int:
        """Assets that a unit needs in the other direction are of no use to the rest."""
        shared, others_w, opposed = {}, dict[str, int](), set[str]()
        waiting, seen = [unit], {unit}
        while waiting:
            for pool in self._pools(waiting.pop(), _day_of(half)):
                shared[tuple(pool.units)] = pool.flexible_w.get(direction, 0)
                for other in (each for each in pool.units if each not in seen):
                    seen.add(other)
                    uses = [e for e in self.uses.get((other, half), ()) if not e.is_only_on_call]
                    if any(each.direction != direction for each in uses):
                        opposed.add(other)
                    elif uses:
                        others_w[other] = sum(each.power_w for each in uses)
                        waiting.append(other)
        usable = {units: w for units, w in shared.items() if opposed.isdisjoint(units)}
        return pools.left_for(unit, usable, others_w)


class EsoSchedule:
    def __init__(self, commitments: Iterable[EsoCommitment]) -> None:
        self._by_name: dict[str, list[EsoCommitment]] = defaultdict(list)
        for each in commitments:
            for name in each.names:
                self._by_name[name].append(each)

    def clashes(self, unit: Unit, direction: Direction) -> set[int]:
        """The half hours in which the ESO wants it the other way, or at all if it is exclusive."""
        names = (each.strip().casefold() for each in (*(unit.asset_ids or [unit.id]), *unit.mpans))
        return {
            half
            for name in names
            for commitment in self._by_name.get(name, ())
            for period in commitment.periods
            if period.direction != direction or unit.contract.exclusive
            for half in halves_of(period)
        }
