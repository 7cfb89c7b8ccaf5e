"""The sampled baseline."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from flexdesk_metering.readings.series import MISSING
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import DAY, Month, Span, london
from flexdesk_shared.messages.metering import BaselineMethod
from flexdesk_shared.messages.register import UnitKind
from flexdesk_shared.money import round_half_away
from flexdesk_shared.tariff import BaselineTerms


@dataclass(frozen=True)
class Figure:
    method: BaselineMethod
    power_w: int | None
    cause: str | None = None
    half_hours_w: list[int | None] | None = None


STANDBY = Figure("zero", 0)


def sample_periods(month: Month, terms: BaselineTerms) -> list[Span]:
    """The weekday afternoons of three weeks of the month before, from its first Monday."""
    first = month.plus(-1).first_day
    monday = first + (-first.weekday() % 7) * DAY
    days = (monday + (7 * week + day) * DAY for week in range(terms.weeks) for day in range(5))
    return [Span(london(day, terms.from_time), london(day, terms.to_time)) for day in days]


@lru_cache(maxsize=256)
def sample_span(month: Month, terms: BaselineTerms) -> Span:
    periods = sample_periods(month, terms)
    return Span(periods[0].start, periods[-1].end)


def default_baseline(
    kind: UnitKind,
    derating: Decimal,
    month: Month,
    terms: BaselineTerms,
    readings_w: Integers,
    events: Iterable[Span],
) -> Figure:
    """`readings_w` has an item for each minute of `sample_span`."""
    if kind == "standby":
        return STANDBY
    span = sample_span(month, terms)
    left_out = list(events) if terms.leave_out_events else []
    in_sample = np.zeros(span.minutes, bool)
    for period in sample_periods(month, terms):
        for part in period.without(left_out):
            in_sample[part.indices_in(span)] = True
    present, wanted = readings_w[in_sample & (readings_w != MISSING)], int(in_sample.sum())
    if not len(present) or len(present) < wanted * Fraction(terms.least_coverage):
        cause = (
            f"there is no baseline for {month}: its sample, from {span}, has {len(present):,} of "
            f"{wanted:,} minutes, and needs {terms.least_coverage:.0%}; send the readings, or "
            "agree a figure"
        )
        return Figure("sampled", None, cause)
    mean = Fraction(int(present.sum()), len(present))
    return Figure("sampled", round_half_away(mean / Fraction(derating)))
