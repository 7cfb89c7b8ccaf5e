"""Events that are paid together, as columns, are paid as each would be alone."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

from flexdesk_settlement.payments import calls
from flexdesk_settlement.payments.rules import event_pay, events_pay, minutes_of, sum_of_minutes
from flexdesk_shared import limits
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.dispatch import Leg
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.money import to_penny
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import DEFAULT_TARIFF
from tests.settlement.making import event


def made_up(chance, service):
    model = event(service, "12 17:00", [0], price=1).event
    legs, end, readings_w = [], model.start, []
    direction, sign = chance.choice([("demand_down", 1), ("demand_up", -1)])
    for _ in range(chance.randint(1, 3)):
        minutes, capacity_w = chance.randint(1, 40), chance.choice([3, 2_001, limits.POWER_W // 2])
        price = chance.choice([Decimal("0.000001"), Decimal("134.58"), Decimal(10**6)])
        start, end = end, end + minutes * MINUTE
        legs.append(
            Leg(start=start, end=end, window=None, capacity_w=capacity_w, price_per_mwh=price)
        )
        readings_w += [
            None
            if chance.random() < 0.1
            else 5 + sign * round(capacity_w * chance.uniform(0.5, 1.3))
            for _ in range(minutes)
        ]
    called = model.but(end=end, recovered_at=end, legs=legs, direction=direction)
    return ClosedEvent(event=called, readings_w=readings_w, baseline_w=[5] * len(readings_w))


@pytest.mark.parametrize("service", PRODUCTS)
def test_many_events_of_any_size_and_direction_are_paid_as_each_alone(service, monkeypatch):
    chance = random.Random(service)
    closed = [made_up(chance, service) for _ in range(30)]
    alone = [event_pay(each, DEFAULT_TARIFF) for each in closed]
    monkeypatch.setattr(calls, "PIECE_MINUTES", 50)

    assert list(events_pay(calls.Calls.of(closed), service, DEFAULT_TARIFF)) == alone
    for each, pay in zip(closed, alone, strict=True):
        assert pay.payment == to_penny(pay.pounds)
        shown = sum(Fraction(minute.amount) for minute in minutes_of(each, DEFAULT_TARIFF))
        assert abs(shown - sum_of_minutes(each, DEFAULT_TARIFF)) < Fraction(1, 10**4)


def test_a_standard_event_s_delivery_is_the_mean_of_minutes_whose_legs_differ_in_power():
    closed = event("saou", "12 17:00", [1, 1, 9], price=1)
    first, cut = closed.event.legs[0], closed.event.start + 2 * MINUTE
    legs = [first.but(end=cut, capacity_w=3), first.but(start=cut, capacity_w=7)]
    pay = event_pay(closed.but(event=closed.event.but(legs=legs)), DEFAULT_TARIFF)
    assert pay.delivery == (Fraction(1, 3) + Fraction(1, 3) + 1) / 3


def test_a_closed_event_whose_legs_leave_a_gap_is_refused():
    closed = event("dynamic", "12 17:00", [1, 1, 1])
    short = closed.event.legs[0].but(end=closed.event.end - MINUTE)
    with pytest.raises(ValueError, match="legs must cover"):
        ClosedEvent(**dict(closed) | {"event": closed.event.but(legs=[short])})
