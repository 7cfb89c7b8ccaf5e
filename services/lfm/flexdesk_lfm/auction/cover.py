"""The problem that least-cost selection solves: cover each half hour's target with lots."""

from collections.abc import Sequence
from typing import NamedTuple


class Lot(NamedTuple):
    """A block, or one half hour of any other offer. It gives one power in all its rows."""

    rows: range
    power_w: int
    min_w: int
    price: int


class Rank(NamedTuple):
    """Compares selections exactly. The least is the best."""

    cost: int
    energy: int
    """All meet the targets, so the one with the least energy has the least surplus."""
    left_to_earlier: tuple[int, ...]


class Cover(NamedTuple):
    targets_w: tuple[int, ...]
    """For each row, which is a half hour. Taking every lot would meet them."""
    lots: tuple[Lot, ...]
    """In the order in which they were offered."""

    def rank(self, powers_w: Sequence[int]) -> Rank:
        pairs = list(zip(self.lots, powers_w, strict=True))
        return Rank(
            sum(lot.price * len(lot.rows) * power_w for lot, power_w in pairs),
            sum(len(lot.rows) * power_w for lot, power_w in pairs),
            tuple(lot.power_w - power_w for lot, power_w in pairs),
        )
