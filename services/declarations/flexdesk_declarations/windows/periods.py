"""Offered periods, as the diary and acceptance both make them."""

from collections.abc import Iterable

from flexdesk_declarations.register.prices import PriceList
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import OfferedPeriod
from flexdesk_shared.messages.register import Unit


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


def as_contracted(
    periods: Iterable[OfferedPeriod], unit: Unit, service: str, prices: PriceList
) -> list[OfferedPeriod]:
    """With no more power than the unit has, or than it was awarded for the service at the time."""
    return joined(
        period
        if span == period.span and most_w >= period.capacity_w
        else period_of(span, min(period.capacity_w, most_w))
        for period in periods
        for span, most_w in prices.contracted(service, period.span, unit.capacity_w)
    )
