"""Events minute by minute, in integers, so that no float ever reaches money."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flexdesk_settlement.payments.calls import PRICE_PLACES, Calls
from flexdesk_settlement.payments.models import MinutePay
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import WATTS_PER_MW, megawatts, to_places
from flexdesk_shared.products import SIGN
from flexdesk_shared.tariff import Curve

Wholes = NDArray[Any]
"""Python's own integers, which cannot overflow."""
PER_POUND = 100 * WATTS_PER_MW * 60 * 10**PRICE_PLACES
"""Percent × watts × minutes × price, for one pound."""


@dataclass(frozen=True)
class Shares:
    """For each minute, what it delivered and what it is paid, both out of `whole`."""

    delivered: Integers
    paid: Integers
    whole: Integers | int
    """It must go into 100 × the watts called."""
    counted: Integers | None = None
    """What counts towards the event's delivery, where that is not `delivered`."""

    @property
    def wholes(self) -> Integers:
        return np.broadcast_to(self.whole, len(self.paid))


MinuteRule = Callable[[Integers, Integers, Curve], Shares]
"""From each minute's delivery in watts, and the watts that were called."""


@dataclass(frozen=True)
class Legs:
    """The minutes of each leg, added up."""

    calls: Calls
    counted: Wholes
    paid: Wholes
    whole: Wholes

    def by_event(self, column: Wholes | Integers) -> Wholes:
        added: Wholes = np.add.reduceat(column, self.calls.first_leg).astype(object, copy=False)
        return added

    @property
    def capacity_w(self) -> Wholes:
        return np.abs(self.calls.called_w).astype(object)

    @property
    def earned(self) -> Wholes:
        """What each event's minutes earn, out of `PER_POUND`."""
        percent_watts_a_share = 100 * self.capacity_w // self.whole
        percent_watt_minutes = percent_watts_a_share * self.paid
        return self.by_event(percent_watt_minutes * self.calls.price)

    @property
    def in_full(self) -> Wholes:
        """What they would earn if each were paid in full."""
        percent_watt_minutes = self.capacity_w * (100 * self.calls.minutes)
        return self.by_event(percent_watt_minutes * self.calls.price)


def paid_legs(calls: Calls, rule: MinuteRule, curve: Curve) -> Legs:
    """Applies a rule to every minute, and adds the results up by leg."""
    sums = np.empty((3, len(calls.minutes)), np.int64)
    for legs in calls.pieces():
        shares = rule(*calls.delivery(legs), curve)
        starts = calls.first_minute[legs] - calls.first_minute[legs.start]
        counted = shares.delivered if shares.counted is None else shares.counted
        added = (np.add.reduceat(column, starts) for column in (counted, shares.paid))
        sums[:, legs] = *added, shares.wholes[starts]
    return Legs(calls, *sums.astype(object))


def to_hundredths(dividend: Wholes, divisor: Wholes | int) -> Wholes:
    """Dividend ÷ divisor in whole hundredths, with halves going upward: ⌊100 × the ratio + ½⌋."""
    return (200 * dividend + divisor) // (2 * divisor)


def ratchet(delivered: Integers, threshold: Integers | int, multiplier: int) -> Integers:
    """Pay for delivery under the threshold: each point short costs `multiplier` points."""
    shortfall = threshold - delivered
    return np.maximum(0, threshold - multiplier * shortfall)


def explained(closed: ClosedEvent, rule: MinuteRule, curve: Curve) -> Iterator[MinutePay]:
    event, shares = closed.event, rule(*Calls.of([closed]).delivery(), curve)
    legs = [leg for leg in event.legs for _ in range(leg.span.minutes)]
    columns = (each.tolist() for each in (shares.delivered, shares.paid, shares.wholes))
    rows = zip(legs, closed.readings_w, closed.baseline_w or (), *columns, strict=True)
    for index, (leg, reading_w, baseline_w, delivered, paid, whole) in enumerate(rows):
        in_full = megawatts(leg.capacity_w) * Fraction(leg.price_per_mwh) / 60
        yield MinutePay(
            start=event.start + index * MINUTE,
            reading_w=reading_w,
            baseline_w=baseline_w,
            called_w=SIGN[event.direction] * leg.capacity_w,
            delivered_percent=round(100 * delivered / whole, 4),
            paid_percent=round(100 * paid / whole, 4),
            price_per_mwh=leg.price_per_mwh,
            amount=to_places(in_full * Fraction(paid, whole), 6),
        )
