"""Offered periods, as the diary and acceptance both make them."""

from collections.abc import Iterable

from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import OfferedPeriod


def joined(periods: Iterable[OfferedPeriod]) -> list[OfferedPeriod]:
    """In order, with neighbours of the same power as one."""
    whole: list[OfferedPeriod] = []
    for period in sorted(periods, key=lambda period: period.start):
        if whole and (whole[-1].end, whole[-1].capacity_w) == (period.start, period.capacity_w):
            whole[-1] = whole[-1].but(end=period.end)
        else:
            whole.append(period)
    return whole


def period_of(span: Span, capacity_w: int) -> OfferedPeriod:
    return OfferedPeriod(start=span.start, end=span.end, capacity_w=capacity_w)
