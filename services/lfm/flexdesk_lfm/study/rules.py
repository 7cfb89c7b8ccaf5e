"""Clears every period of a series four ways, and adds up what each resource loses and gains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flexdesk_lfm.clearing.book import MILLIONTHS, Access, Cap, Outcome, Rules, pence
from flexdesk_lfm.clearing.exact import Column
from flexdesk_lfm.clearing.models import Entry
from flexdesk_lfm.clearing.rules import book_of, clear, millionths, pounds
from flexdesk_lfm.clearing.usual import business_as_usual
from flexdesk_shared.arrays import Integers
from flexdesk_shared.fields import Model, Pounds
from flexdesk_shared.money import WATTS_PER_MW

REGIMES = ("pro-rata", "lifo", "fund", "bid-offer")


@dataclass(frozen=True)
class Series:
    minutes: int
    limit_w: Integers
    """What the constraint can carry of these resources' output, in each period."""
    output_w: Integers
    """A row for each period, and a column for each resource in order of name."""


class ResourceTotals(Model):
    name: str
    curtailed_mwh: float
    cost: Pounds
    """The opportunity cost of its curtailment."""
    payment: Pounds
    charge: Pounds
    gain: Pounds
    """Against business as usual."""


class Regime(Model):
    name: str
    curtailed_mwh: float
    unrelieved_mwh: float
    cost: Pounds
    resources: list[ResourceTotals]


class Study(Model):
    periods: int
    constrained_periods: int
    minutes: int
    access: Access
    """The business as usual that the markets start from, and that gains are measured against."""
    regimes: list[Regime]


class _Tally:
    def __init__(self, size: int) -> None:
        self.watt_periods, self.payments, self.charges = np.zeros((3, size), np.int64)
        self.unrelieved_w = 0.0

    def add(self, outcome: Outcome) -> None:
        self.watt_periods += outcome.curtailed_w.rounded()
        self.payments += outcome.payments
        self.charges += outcome.charges
        self.unrelieved_w += float(outcome.reliefs[0].unrelieved_w)


def study(entries: Sequence[Entry], series: Series, access: Access, cap: Cap | None) -> Study:
    """The entries must be in order of name."""
    book, minutes = book_of(entries), series.minutes
    fund = Rules(approach="fund", access=access, cap=cap)
    matching = Rules(approach="bid-offer", access=access)
    flow = series.output_w.astype(object) @ book.sensitivity.astype(object)
    relief_w = (-(-flow // MILLIONTHS)).astype(np.int64) - series.limit_w
    tallies = {name: _Tally(len(book)) for name in REGIMES}
    for at in np.flatnonzero(relief_w > 0):
        period, need_w = replace(book, output_w=series.output_w[at]), int(relief_w[at])
        tallies["pro-rata"].add(business_as_usual(period, "pro-rata", need_w))
        tallies["lifo"].add(business_as_usual(period, "lifo", need_w))
        tallies["fund"].add(clear(period, fund, need_w, minutes))
        tallies["bid-offer"].add(clear(period, matching, need_w, minutes))
    return Study(
        periods=len(relief_w),
        constrained_periods=int((relief_w > 0).sum()),
        minutes=minutes,
        access=access,
        regimes=[
            _regime(name, entries, tallies[name], tallies[access], minutes) for name in REGIMES
        ],
    )


def _regime(
    name: str, entries: Sequence[Entry], own: _Tally, usual: _Tally, minutes: int
) -> Regime:
    prices = millionths(entry.opportunity_cost for entry in entries)
    costs, usual_costs = (
        pence(Column.of(each.watt_periods).times(prices), minutes).rounded()
        for each in (own, usual)
    )
    gains = own.payments - own.charges + usual_costs - costs
    to_mwh = minutes / 60 / WATTS_PER_MW
    return Regime(
        name=name,
        curtailed_mwh=round(int(own.watt_periods.sum()) * to_mwh, 3),
        unrelieved_mwh=round(own.unrelieved_w * to_mwh, 3),
        cost=pounds(costs.sum()),
        resources=[
            ResourceTotals(
                name=entry.name,
                curtailed_mwh=round(int(own.watt_periods[at]) * to_mwh, 3),
                cost=pounds(costs[at]),
                payment=pounds(own.payments[at]),
                charge=pounds(own.charges[at]),
                gain=pounds(gains[at]),
            )
            for at, entry in enumerate(entries)
        ],
    )
