"""Pivotal suppliers and sudden price rises. They are reported, and change no clearing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from flexdesk_lfm.orders.models import Order
from flexdesk_lfm.periods.models import Clearing
from flexdesk_shared.fields import Exact, Id, Model
from flexdesk_shared.gbtime import Span


class PivotalSupplier(Model):
    participant: Id
    periods: int
    """In which the others' offers could not have made up what was traded."""
    last: datetime


class PriceRise(Model):
    unit: Id
    participant: Id
    placed_at: datetime
    start: datetime
    old_price: Exact
    new_price: Exact


class GamingReport(Model):
    traded_periods: int
    pivotal: list[PivotalSupplier]
    rises: list[PriceRise]


def report(
    constraint: str,
    clearings: Iterable[Clearing],
    offers: Iterable[Order],
    span: Span,
    rise: Decimal,
) -> GamingReport:
    """Clearings come in order of time, and offers by unit and then as they were placed."""
    traded = [each for each in clearings if any(row.sold_w for row in each.result.resources)]
    times = defaultdict(list)
    for each in traded:
        for participant in _pivotal(constraint, each):
            times[participant].append(each.start)
    return GamingReport(
        traded_periods=len(traded),
        pivotal=[
            PivotalSupplier(participant=name, periods=len(starts), last=starts[-1])
            for name, starts in sorted(times.items())
        ],
        rises=[each for each in _rises(offers, rise) if each.placed_at in span],
    )


def _pivotal(constraint: str, clearing: Clearing) -> list[str]:
    (book,) = (each for each in clearing.inputs.books if each.constraint == constraint)
    rows = {row.name: row for row in clearing.result.resources}
    offered: defaultdict[str, Decimal] = defaultdict(Decimal)
    for entry in book.entries:
        offered[clearing.sites[entry.name].participant] += (
            rows[entry.name].offered_w * entry.sensitivity
        )
    sold = sum(rows[entry.name].sold_w * entry.sensitivity for entry in book.entries)
    spare = sum(offered.values()) - sold
    return [name for name, own in offered.items() if own > spare]


def _rises(offers: Iterable[Order], rise: Decimal) -> Iterator[PriceRise]:
    for old, new in pairwise(offers):
        was, now = old.offer_price or Decimal(0), new.offer_price or Decimal(0)
        if old.unit == new.unit and now - was > rise * abs(was):
            yield PriceRise(
                unit=new.unit,
                participant=new.participant,
                placed_at=new.placed_at,
                start=new.start,
                old_price=was,
                new_price=now,
            )
