"""Columns of exact rational numbers, at the speed of integer arrays.

A clearing makes only a few fractions, such as the pro-rata share. So a column is held as a short
sum of integer arrays, each times one fraction. Floats settle every comparison and rounding that
their error bound allows, and whole numbers settle the rest.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Self

import numpy as np
from numpy.typing import NDArray

from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import BadInput

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_RELATIVE_ERROR = 2.0**-46
_LARGEST_TOTAL = 2.0**62


@dataclass(frozen=True)
class _Term:
    factor: Fraction
    counts: Integers
    by: Integers | None = None
    """A second array to multiply by, kept apart because the product may not fit in 64 bits."""

    def rough(self) -> Floats:
        counts = self.counts.astype(np.float64)
        return counts if self.by is None else np.multiply(counts, self.by, out=counts)

    def wrapped(self) -> Integers:
        return self.counts if self.by is None else self.counts * self.by

    def whole(self) -> NDArray[np.object_]:
        counts = self.counts.astype(object)
        return counts if self.by is None else counts * self.by.astype(object)


def _unwrapped(wrapped: np.int64, rough: np.float64) -> int:
    """A sum that overflowed has the right low 64 bits, and the sum of floats has the high ones."""
    near = int(rough)
    return near + (int(wrapped) - near + 2**63) % 2**64 - 2**63


class Column:
    def __init__(self, size: int, terms: Iterable[_Term] = ()) -> None:
        self.size = size
        self._terms = [term for term in terms if term.factor]

    @classmethod
    def of(cls, counts: Integers) -> Self:
        return cls(len(counts), [_Term(Fraction(1), counts)])

    def __add__(self, other: "Column") -> "Column":
        terms = {(term.factor, id(term.by)): term for term in self._terms}
        for term in other._terms:
            like = terms.get(key := (term.factor, id(term.by)))
            terms[key] = _Term(term.factor, like.counts + term.counts, term.by) if like else term
        return Column(self.size, terms.values())

    def __neg__(self) -> "Column":
        return Column(self.size, (_Term(t.factor, -t.counts, t.by) for t in self._terms))

    def __sub__(self, other: "Column") -> "Column":
        return self + -other

    def scaled(self, factor: Fraction) -> "Column":
        return Column(self.size, (_Term(t.factor * factor, t.counts, t.by) for t in self._terms))

    def times(self, by: Integers) -> "Column":
        if any(term.by is not None for term in self._terms):
            raise TypeError("a column can be multiplied by an array only once")
        return Column(self.size, (_Term(t.factor, t.counts, by) for t in self._terms))

    def where(self, mask: Mask) -> "Column":
        """Zero everywhere else."""
        terms = (_Term(t.factor, t.counts * mask, t.by) for t in self._terms)
        return Column(self.size, (term for term in terms if term.counts.any()))

    def pick(self, at: NDArray[np.intp]) -> "Column":
        return Column(
            len(at),
            (
                _Term(t.factor, t.counts[at], None if t.by is None else t.by[at])
                for t in self._terms
            ),
        )

    def at_most(self, limits: Integers, limited: Mask) -> "Column":
        """The lesser of itself and the limit, wherever there is one."""
        at = np.flatnonzero(limited)
        over = np.zeros(self.size, bool)
        over[at] = (self.pick(at) - Column.of(limits[at])).positive()
        return self.where(~over) + Column.of(limits).where(over) if over.any() else self

    def total(self) -> Fraction:
        sums = (t.factor * _unwrapped(t.wrapped().sum(), t.rough().sum()) for t in self._terms)
        return sum(sums, Fraction(0))

    def running_total(self) -> Callable[[int], Fraction]:
        """From a count to the total of that many first items."""
        sums = [(t.factor, t.wrapped().cumsum(), t.rough().cumsum()) for t in self._terms]

        def total(count: int) -> Fraction:
            parts = (f * _unwrapped(low[count - 1], high[count - 1]) for f, low, high in sums)
            return sum(parts, Fraction(0)) if count else Fraction(0)

        return total

    def floats(self) -> Floats:
        """For showing. No money comes from these."""
        return self._estimate()[0]

    def positive(self) -> Mask:
        near, error = self._estimate()
        result = near > 0
        if len(doubtful := np.flatnonzero(np.abs(near) < error)):
            result[doubtful] = self.pick(doubtful)._exactly()[0] > 0
        return result

    def ceiling(self) -> Integers:
        return -(-self)._floor(halves=0)[0]

    def rounded(self) -> Integers:
        """Halves go upward."""
        return self._floor(halves=1)[0]

    def share_out(self, amount: int) -> Integers:
        """Whole shares in proportion to the column, by largest remainder. Ties go to the first."""
        if not amount:
            return np.zeros(self.size, np.int64)
        exact = self.scaled(amount / self.total())
        shares, remainders, error = exact._floor(halves=0)
        if left := amount - int(shares.sum()):
            cut, margin = np.partition(remainders, -left)[-left], 4 * error.max() + _RELATIVE_ERROR
            sure = remainders > cut + margin
            close = np.flatnonzero(~sure & (remainders >= cut - margin))
            tops, bottom = exact.pick(close)._exactly()
            ranked = close[np.argsort(-(tops % bottom), kind="stable")]
            shares += sure
            shares[ranked[: left - int(sure.sum())]] += 1
        return shares

    def _floor(self, halves: int) -> tuple[Integers, Floats, Floats]:
        """After adding some halves. With the remainders, roughly, and the bound on their error."""
        near, error = self._estimate()
        if error.sum() > _LARGEST_TOTAL * _RELATIVE_ERROR:
            raise BadInput("the sums are too large to be real; check the prices and sensitivities")
        near += halves / 2
        floors = np.floor(near).astype(np.int64)
        if len(doubtful := np.flatnonzero(np.abs(near - np.rint(near)) < error)):
            tops, bottom = self.pick(doubtful)._exactly()
            floors[doubtful] = (2 * tops + halves * bottom) // (2 * bottom)
        return floors, near - floors, error

    def _estimate(self) -> tuple[Floats, Floats]:
        near, size = np.zeros(self.size), np.zeros(self.size)
        for term in self._terms:
            part = term.rough()
            part *= float(term.factor)
            near += part
            size += np.abs(part, out=part)
        size *= _RELATIVE_ERROR
        return near, size

    def _exactly(self) -> tuple[NDArray[np.object_], int]:
        """Numerators, and their common denominator."""
        bottom = lcm(*(term.factor.denominator for term in self._terms))
        tops = np.zeros(self.size, object)
        for term in self._terms:
            tops = tops + term.whole() * int(term.factor * bottom)
        return tops, bottom
