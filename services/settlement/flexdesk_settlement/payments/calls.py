"""Closed events as columns of integers, so that a rule is a few passes over all their minutes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import minute_number
from flexdesk_shared.messages.columns import NO_VALUE, Column
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.products import SIGN

PRICE_PLACES = 6
PIECE_MINUTES = 2**14
"""Few enough that every pass over them stays in the processor's cache."""


@dataclass(frozen=True)
class Calls:
    """The legs of an event follow each other, and so do the minutes of a leg."""

    first_leg: Integers
    """For each event. The next four columns are for each leg, and the last two for each minute."""
    start: Integers
    minutes: Integers
    called_w: Integers
    """Negative for demand turn-up."""
    price: Integers
    """In millionths of a pound for a MWh."""
    reading_w: Integers
    """A missing reading stands at its baseline, so that it delivers nothing."""
    baseline_w: Integers

    @classmethod
    def of(cls, closed: Sequence[ClosedEvent]) -> Self:
        """Lays events out as columns. Each must have its baseline."""
        legs = [
            (
                minute_number(leg.start),
                leg.span.minutes,
                SIGN[each.event.direction] * leg.capacity_w,
                int(leg.price_per_mwh.scaleb(PRICE_PLACES)),
            )
            for each in closed
            for leg in each.event.legs
        ]
        start, minutes, called_w, price = np.array(legs, np.int64).reshape(-1, 4).T
        counts = np.array([len(each.event.legs) for each in closed], np.int64)
        reading_w = _joined([each.readings_w for each in closed])
        baseline_w = _joined([each.baseline_w for each in closed if each.baseline_w])
        reading_w = np.where(reading_w == NO_VALUE, baseline_w, reading_w)
        return cls(_firsts(counts), start, minutes, called_w, price, reading_w, baseline_w)

    @cached_property
    def first_minute(self) -> Integers:
        """Where each leg's minutes begin."""
        return _firsts(self.minutes)

    @property
    def minute_numbers(self) -> Integers:
        since_leg_began = np.arange(len(self.reading_w)) - self.first_minute.repeat(self.minutes)
        return self.start.repeat(self.minutes) + since_leg_began

    @property
    def baseline_sums(self) -> Integers:
        """The sum of each event's baseline over its minutes."""
        return np.add.reduceat(self.baseline_w, self.first_minute[self.first_leg])

    def delivery(self, legs: slice = slice(None)) -> tuple[Integers, Integers]:
        """For each minute: reading less baseline in the direction called, and the watts called."""
        counts, called_w, first = (
            self.minutes[legs],
            self.called_w[legs],
            self.first_minute[legs][0],
        )
        own = slice(first, first + counts.sum())
        change_w = self.reading_w[own] - self.baseline_w[own]
        if (called_w < 0).any():
            change_w *= np.sign(called_w).repeat(counts)
        return change_w, np.abs(called_w).repeat(counts)

    def pieces(self) -> Iterator[slice]:
        """Cuts the legs into runs of about `PIECE_MINUTES`."""
        cuts = np.flatnonzero(np.diff(self.first_minute // PIECE_MINUTES)) + 1
        return (slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(self.minutes)]))


def _firsts(counts: Integers) -> Integers:
    return counts.cumsum() - counts


def _joined(columns: Sequence[Column[Any]]) -> Integers:
    return np.frombuffer(b"".join([each.packed for each in columns]), "<i8")
