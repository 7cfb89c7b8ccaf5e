"""The rules that pay, on columns of integers, agree with their plain statement."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

from flexdesk_settlement.payments import plain
from flexdesk_settlement.payments.calls import Calls
from flexdesk_settlement.payments.rules import events_pay
from flexdesk_shared import limits
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.dispatch import Leg
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.products import PRODUCTS, SIGN
from flexdesk_shared.tariff import DEFAULT_TARIFF, Tariff
from tests.settlement.making import event, line, measured, notice, window

ROUNDS = 25
WEEKLY = {
    "secure": plain.secure_and_dynamic_share_paid,
    "dynamic": plain.secure_and_dynamic_share_paid,
    "restore": plain.restore_share_paid,
}
CALLED = [name for name, product in PRODUCTS.items() if product.dispatch != "never"]


def any_tariff(chance, service):
    if chance.random() < 0.4:
        return DEFAULT_TARIFF
    curve = {
        "threshold_percent": chance.randint(0, 120),
        "multiplier": chance.randint(0, 5),
        "cap_percent": chance.randint(50, 150),
    }
    grace = Decimal(chance.randint(0, 30)) / 100
    return Tariff(services={service: {"curve": curve, "reconciliation_grace": grace}})


def any_price(chance):
    return chance.choice([Decimal("0.000001"), Decimal(chance.randint(0, 10**6)) / 100, 300])


def any_event(chance, service, tariff, day=12):
    """An event, and its minutes. Many lie on the threshold or a half percent, or a watt off."""
    direction, minutes, legs = chance.choice(list(SIGN)), [], []
    model = event(service, f"{day} 17:00", [0], price=1).event
    threshold = 2 * tariff.services[service].curve.threshold_percent
    low, high = chance.choice([(-100, 40), (0, 260), (threshold - 2, threshold + 2), (170, 230)])
    end, missing = model.start, chance.choice([0, 0, 0, 0.2, 0.2, 1])
    for _ in range(chance.randint(1, 3)):
        count, price = chance.randint(1, 6), Decimal(any_price(chance))
        called_w = chance.choice([3, 200, 2_001, 1_000_000, limits.POWER_W // 4])
        start, end = end, end + count * MINUTE
        legs.append(
            Leg(start=start, end=end, window=None, capacity_w=called_w, price_per_mwh=price)
        )
        for _ in range(count):
            baseline_w = chance.randint(-called_w, called_w)
            change_w = called_w * chance.randint(low, high) // 200 + chance.choice([-1, 0, 0, 1])
            reading_w = (
                None if chance.random() < missing else baseline_w + SIGN[direction] * change_w
            )
            minutes.append(
                plain.Minute(reading_w, baseline_w, direction, called_w, Fraction(price))
            )
    closed = ClosedEvent(
        event=model.but(end=end, recovered_at=end, legs=legs, direction=direction),
        readings_w=[each.reading_w for each in minutes],
        baseline_w=[each.baseline_w for each in minutes],
    )
    return closed, minutes


def plainly(service, minutes, terms):
    """An event's delivery and payment."""
    if service == "daily":
        return plain.daily_event_delivery(minutes), plain.daily_event_payment(minutes)
    if service in WEEKLY:
        payment = plain.event_payment(minutes, WEEKLY[service], terms.curve)
        return plain.weekly_event_delivery(minutes, terms), payment
    payment = plain.event_payment(minutes, plain.standard_share_paid, terms.curve)
    return plain.standard_event_delivery(minutes), payment


@pytest.mark.parametrize("service", CALLED)
def test_an_events_delivery_and_payment_are_those_of_the_plain_rule(service):
    chance = random.Random(service)
    for _ in range(ROUNDS):
        tariff = any_tariff(chance, service)
        closed, minutes = zip(*(any_event(chance, service, tariff) for _ in range(8)), strict=True)
        paid = events_pay(Calls.of(closed), service, tariff)
        assert [(each.delivery, each.payment) for each in paid] == [
            plainly(service, each, tariff.services[service]) for each in minutes
        ]


@pytest.mark.parametrize("service", ["secure", "dynamic", "saou", "vaou"])
def test_a_months_fee_is_that_of_the_plain_rule(service):
    chance = random.Random(service)
    delivery_of = (
        plain.weekly_month_delivery if service in WEEKLY else plain.standard_month_delivery
    )
    for _ in range(ROUNDS):
        tariff, fee = any_tariff(chance, service), any_price(chance)
        events = [any_event(chance, service, tariff, 13 + n) for n in range(chance.randint(0, 4))]
        capacity_w = chance.randint(1, 10**8)
        accepted = window(service, "12 16:00", "12 20:00", capacity_w, fee_per_mw_h=fee)
        away = notice("12 16:10", "12 16:20")

        found = line(accepted, away, *(closed for closed, _ in events), tariff=tariff)

        delivery = delivery_of([minutes for _, minutes in events], tariff.services[service])
        assert found.availability == plain.availability_payment(
            7, capacity_w, Fraction(fee), delivery
        )


def test_an_event_loses_the_daily_fee_when_the_plain_rule_says_so():
    chance, outcomes = random.Random("daily"), set()
    accepted = window("daily", "12 17:00", "12 18:00", fee_per_mw_day=120)
    for _ in range(8 * ROUNDS):
        tariff = any_tariff(chance, "daily")
        closed, minutes = any_event(chance, "daily", tariff)
        lost = plain.daily_event_loses_the_fee(minutes, tariff.services["daily"].curve)
        found = line(accepted, measured(accepted, [30, 30]), closed, tariff=tariff)
        assert found.availability == (0 if lost else 120)
        outcomes.add(lost)
    assert outcomes == {True, False}
