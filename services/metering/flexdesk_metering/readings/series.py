"""Readings as arrays: whole watts, export positive, one for each minute."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import Span, at_minute, minute_number

MISSING = np.iinfo(np.int64).min
DAY_MINUTES = 1440
STEPS = (60, 30, 15, 10, 5, 1)


@dataclass(frozen=True)
class Series:
    """One meter's readings, in order. A minute appears at most once."""

    minutes: Integers
    watts: Integers

    @classmethod
    def of_periods(cls, starts: Integers, watts: Integers, step: int) -> Self:
        """A longer reading stands for each of its minutes."""
        if step == 1:
            return cls(starts, watts)
        return cls((starts[:, None] + np.arange(step)).ravel(), np.repeat(watts, step))

    def __len__(self) -> int:
        return len(self.minutes)

    @property
    def span(self) -> Span:
        return Span(at_minute(self.minutes[0]), at_minute(self.minutes[-1] + 1))

    def within(self, span: Span) -> Self:
        first, last = np.searchsorted(
            self.minutes, [minute_number(span.start), minute_number(span.end)]
        )
        return type(self)(self.minutes[first:last], self.watts[first:last])

    def over(self, span: Span) -> Integers:
        """An item for every minute of the span, `MISSING` where there is no reading."""
        part, filled = self.within(span), np.full(span.minutes, MISSING)
        filled[part.minutes - minute_number(span.start)] = part.watts
        return filled


def with_nulls(watts: Integers) -> list[int | None]:
    return [None if each == MISSING else each for each in watts.tolist()]


def by_half_hour(watts: Integers) -> tuple[list[int], list[int]]:
    """For each half hour, how many of its minutes have a reading, and their sum."""
    halves = watts.reshape(-1, 30)
    present = halves != MISSING
    return present.sum(axis=1).tolist(), np.where(present, halves, 0).sum(axis=1).tolist()


def pack(day: Integers) -> bytes:
    """The step, the width of a value, a bit for each period, and the values that are present."""
    changes = np.flatnonzero(day[1:] != day[:-1]) + 1
    longest = int(np.gcd.reduce(changes[:8], initial=60))
    step = next(s for s in STEPS if longest % s == 0 and (s == 1 or not (changes % s).any()))
    present = day[::step] != MISSING
    values = day[::step][present]
    width = 4 if np.abs(values).max(initial=0) < 2**31 else 8
    parts = (
        bytes([step, width]),
        np.packbits(present).tobytes(),
        values.astype(f"<i{width}").tobytes(),
    )
    return b"".join(parts)


def unpack(packed: bytes) -> Integers:
    step, width = packed[:2]
    count = DAY_MINUTES // step
    values_at = 2 + (count + 7) // 8
    present = np.unpackbits(np.frombuffer(packed[2:values_at], np.uint8), count=count).astype(bool)
    periods = np.full(count, MISSING)
    periods[present] = np.frombuffer(packed, f"<i{width}", offset=values_at)
    return np.repeat(periods, step)
