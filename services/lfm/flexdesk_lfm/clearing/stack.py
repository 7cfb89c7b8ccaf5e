"""Volumes in order of merit."""

from bisect import bisect_left, bisect_right
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from flexdesk_lfm.clearing.exact import Column, Floats, Mask
from flexdesk_shared.arrays import Integers

Order = NDArray[np.intp]


def effective_order(sensitivity: Integers, *prices: Integers) -> list[Floats]:
    """For each array of prices, keys that compare exactly as price ÷ sensitivity does."""
    largest = max(int(np.abs(each).max(initial=0)) for each in prices)
    # Two different ratios are at least 1 ÷ (price × sensitivity) apart, relative to their size.
    if largest * int(sensitivity.max(initial=1)) < 2**52:
        return [each / sensitivity for each in prices]
    whole, rest = np.divmod(np.stack(prices), sensitivity)
    ranks = np.unique((whole + 1j * (rest / sensitivity)).ravel(), return_inverse=True)[1]
    return list(ranks.reshape(whole.shape).astype(np.float64))


def ranked(keys: Floats, present: Mask) -> Order:
    members = np.flatnonzero(present)
    return members[np.argsort(keys[members])]


class Stack:
    """Lowest key first. Equal keys share pro rata by volume."""

    def __init__(self, keys: Floats, volumes: Column, weights: Integers, order: Order) -> None:
        """Amounts are volume × weight. Volumes must be zero for those that `order` leaves out."""
        self._all_keys, self._volumes, self._order = keys, volumes, order
        self.keys = keys[self._order]
        self._first = volumes.pick(self._order).times(weights[self._order]).running_total()
        self._counts = range(1, len(order) + 1)
        self.total = self._first(len(order))

    def below(self, key: float) -> Fraction:
        return self._first(int(np.searchsorted(self.keys, key, "left")))

    def up_to(self, key: float) -> Fraction:
        return self._first(int(np.searchsorted(self.keys, key, "right")))

    def last_taken(self, amount: Fraction) -> int:
        """A resource at the margin, for an amount above zero and within the total."""
        return int(self._order[bisect_left(self._counts, amount, key=self._first)])

    def first_left(self, amount: Fraction) -> int | None:
        at = bisect_right(self._counts, amount, key=self._first)
        return int(self._order[at]) if at < len(self._order) else None

    def take(self, amount: Fraction) -> Column:
        """The volumes that make up the amount, or all of them if they fall short."""
        if amount <= 0:
            return Column(self._volumes.size)
        if amount >= self.total:
            return self._volumes
        key = self._all_keys[self.last_taken(amount)]
        before = self.below(key)
        share = (amount - before) / (self.up_to(key) - before)
        margin = self._volumes.where(self._all_keys == key).scaled(share)
        return self._volumes.where(self._all_keys < key) + margin
