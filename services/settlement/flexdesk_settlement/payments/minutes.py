"""An event minute by minute, in integers, so that no float ever reaches money."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from flexdesk_settlement.payments.models import MinutePay
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.dispatch import Leg
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import megawatts, to_places
from flexdesk_shared.products import SIGN
from flexdesk_shared.tariff import Curve

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Shares:
    """For each minute, what it delivered and what it is paid, both out of `whole`."""

    delivered: Integers
    paid: Integers
    whole: int


MinuteRule = Callable[[Integers, int, Curve], Shares]
"""From each minute's delivery in watts, and the watts that were called."""


@dataclass(frozen=True)
class PaidLeg:
    leg: Leg
    shares: Shares

    @property
    def full_minute(self) -> Fraction:
        """What a minute earns when it is paid in full."""
        return megawatts(self.leg.capacity_w) * Fraction(self.leg.price_per_mwh) / 60

    @property
    def pounds(self) -> Fraction:
        return self.full_minute * Fraction(int(self.shares.paid.sum()), self.shares.whole)


def delivery_w(closed: ClosedEvent) -> Integers:
    """Reading less baseline, in the direction called. A missing minute delivers nothing."""
    pairs = zip(closed.readings_w, closed.baseline_w or (), strict=True)
    change = [0 if reading is None else reading - baseline for reading, baseline in pairs]
    return SIGN[closed.event.direction] * np.array(change, np.int64)


def paid_legs(closed: ClosedEvent, rule: MinuteRule, curve: Curve) -> list[PaidLeg]:
    watts, span = delivery_w(closed), closed.event.span
    return [
        PaidLeg(leg, rule(watts[leg.span.indices_in(span)], leg.capacity_w, curve))
        for leg in closed.event.legs
    ]


def ratchet(delivered: Integers, threshold: int, multiplier: int) -> Integers:
    """Pay for delivery under the threshold: each point short costs `multiplier` points."""
    return np.maximum(0, threshold - multiplier * (threshold - delivered))


def explained(closed: ClosedEvent, legs: list[PaidLeg]) -> Iterator[MinutePay]:
    event = closed.event
    for paid_leg in legs:
        leg, shares = paid_leg.leg, paid_leg.shares
        own = leg.span.indices_in(event.span)
        columns = closed.readings_w[own], (closed.baseline_w or [])[own]
        rows = zip(*columns, shares.delivered.tolist(), shares.paid.tolist(), strict=True)
        for index, (reading_w, baseline_w, delivered, paid) in enumerate(rows):
            yield MinutePay(
                start=leg.start + index * MINUTE,
                reading_w=reading_w,
                baseline_w=baseline_w,
                called_w=SIGN[event.direction] * leg.capacity_w,
                delivered_percent=round(100 * delivered / shares.whole, 4),
                paid_percent=round(100 * paid / shares.whole, 4),
                price_per_mwh=leg.price_per_mwh,
                amount=to_places(paid_leg.full_minute * Fraction(paid, shares.whole), 6),
            )
