"""Offered periods, as the diary and acceptance both make them."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from flexdesk_shared.errors import BadInput, NotAllowed
from flexdesk_shared.gbtime import HALF_HOUR, HOUR, LONDON, Span, merged, week_span
from flexdesk_shared.messages.diary import Declaration, HalfHours, Offer, OfferedPeriod, Source
from flexdesk_shared.messages.register import Unit, Zone
from flexdesk_shared.money import show_mw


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


