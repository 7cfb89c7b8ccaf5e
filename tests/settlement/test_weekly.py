from decimal import Decimal
from math import floor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_settlement.payments.rules import SCHEMES, event_pay, lines_of, totals_of
from flexdesk_shared.gbtime import DAY, week_of, week_span
from flexdesk_shared.messages.diary import HalfHours, Withdrawal
from flexdesk_shared.messages.dispatch import SpentLimit
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import DEFAULT_TARIFF, Tariff
from tests.settlement.making import event, facts, line, money, notice, window
from tests.world import MW, at

EVENING = window("dynamic", "12 16:00", "12 20:00")


def hour_at(percent, service="dynamic", start="12 17:00", **more):
    return event(service, start, [round(percent * 10_000)] * 60, **more)


def unpaid(found):
    return [
        (f"{p.start:%H:%M}-{p.end:%H:%M}", p.unpaid_because)
        for p in found.periods
        if p.unpaid_because
    ]


def test_every_service_has_payment_rules():
    assert set(SCHEMES) == set(PRODUCTS) == set(DEFAULT_TARIFF.services)


@pytest.mark.parametrize(
    ("service", "delivered", "paid"),
    [
        *(
            ("dynamic", d, p)
            for d, p in ((150, 100), (95, 100), (94.5, 100), (94.49, 92), (94, 92))
        ),
        *(("secure", d, p) for d, p in ((64, 2), (63.5, 2), (63, 0), (0, 0), (-50, 0))),
        *(("restore", d, p) for d, p in ((104.6, 105), (110, 110), (130, 110), (80, 80))),
        *(("restore", d, p) for d, p in ((79.5, 80), (79, 78), (41, 2), (40, 0))),
    ],
)
def test_a_minute_is_paid_by_its_whole_percent(service, delivered, paid):
    assert line(hour_at(delivered, service, price=100)).utilisation == paid


@pytest.mark.parametrize(
    ("service", "fee", "hour"),
    [("secure", "300.00", "150.00"), ("dynamic", "20.00", "300.00"), ("restore", "0.00", "600.00")],
)
def test_the_default_prices(service, fee, hour):
    assert money(line(window(service, "12 16:00", "12 20:00"), hour_at(100, service))) == (
        fee,
        hour,
    )


def test_events_of_80_100_100_80_and_100_percent_scale_the_month_by_92():
    days = range(12, 17)
    windows = [window("dynamic", f"{day} 16:00", f"{day} 20:00") for day in days]
    events = [
        hour_at(p, start=f"{d} 17:00") for d, p in zip(days, (80, 110, 100, 80, 100), strict=True)
    ]
    found = line(*windows, *events)
    assert (found.delivery, str(found.availability)) == (0.92, "92.00")


def test_a_minute_has_no_cap_or_floor_and_the_events_mean_has_both():
    assert line(event("dynamic", "12 17:00", [1_500_000, 400_000])).delivery == 0.95
    assert line(event("dynamic", "12 17:00", [MW, -500_000])).delivery == 0.25
    assert line(event("dynamic", "12 17:00", [MW, -2 * MW])).delivery == 0


def test_within_the_reconciliation_grace_an_event_counts_as_whole():
    tariff = Tariff(services={"dynamic": {"reconciliation_grace": "0.05"}})
    assert [line(hour_at(p), tariff=tariff).delivery for p in (95, 94)] == [1, 0.94]


def test_a_missing_minute_delivers_nothing_and_is_flagged():
    (found,) = line(event("dynamic", "12 17:00", [-MW, None], baseline_w=-2 * MW)).events
    assert (found.missing_minutes, found.delivery, str(found.payment)) == (1, 0.5, "5.00")


def test_turn_up_is_delivery_with_the_sign_reversed():
    turn_up = event(
        "dynamic", "12 17:00", [-3 * MW] * 60, baseline_w=-2 * MW, direction="demand_up"
    )
    assert line(turn_up).utilisation == 300


def test_a_month_with_no_event_has_full_delivery_and_restore_never_counts():
    found = line(EVENING, hour_at(10, "restore", "13 17:00"))
    assert (found.delivery, str(found.availability)) == (1, "20.00")
    assert lines_of(facts(window("restore", "12 16:00", "12 20:00"))) == ([], [])


def test_any_part_of_a_half_hour_that_is_unavailable_loses_it():
    found = line(EVENING, notice("12 16:29", "12 17:00"))
    assert str(found.availability) == "15.00"
    assert unpaid(found) == [("16:00-17:00", "the participant gave notice of unavailability")]


def test_recovery_loses_only_its_half_hours_from_an_event_of_any_service_or_month():
    found = line(EVENING, event("restore", "12 17:00", [MW] * 10, rest_h=1))
    assert unpaid(found) == [("17:00-18:30", "the unit was in its recovery period")]
    new_year = window("dynamic", "1 00:00", "1 02:00")
    assert (
        unpaid(line(new_year, hour_at(0, start="2025-12-31 22:30", rest_h=1)))[0][0]
        == "00:00-00:30"
    )


def test_a_secure_window_loses_nothing_to_its_own_events_recovery_but_the_next_does():
    stopped = hour_at(100, "secure", "12 16:00", rest_h=3)
    own, later = window("secure", "12 16:00", "12 18:00"), window("secure", "12 18:00", "12 21:00")
    assert [span for span, _ in unpaid(line(own, later, stopped))] == ["18:00-20:00"]
    whole = HalfHours(start=own.start, end=later.end)
    assert unpaid(line(own.but(cut_from=whole), later.but(cut_from=whole), stopped)) == []


def test_half_hours_after_a_limit_was_used_up_are_lost():
    spent = SpentLimit(limit="weekly", until=at("19 05:00"))
    found = line(
        EVENING, window("dynamic", "19 16:00", "19 17:00"), hour_at(100, spent_limits=[spent])
    )
    assert unpaid(found) == [("18:00-20:00", "the weekly limit had been used up")]
    of_restore = spent.but(limit="declared_weekly", service="restore")
    assert unpaid(line(EVENING, hour_at(100, "restore", spent_limits=[of_restore]))) == []


def test_a_half_hour_is_lost_only_if_none_of_its_event_minutes_delivered_anything():
    readings = [4_999] * 10 + [0] * 29 + [5_000] + [None] * 5
    found = line(EVENING, event("restore", "12 16:50", readings))
    assert [span for span, _ in unpaid(found)] == ["16:30-17:00", "17:30-18:00"]


def test_a_withdrawn_window_keeps_its_fee():
    gone = EVENING.but(
        withdrawn=[Withdrawal(start=EVENING.start, end=EVENING.end, reason="A clash")]
    )
    assert line(gone).availability == 20


def test_a_half_hour_and_a_whole_event_belong_to_the_local_month_in_which_they_start():
    things = (
        window("dynamic", "2026-06-30 23:00", "2026-07-01 02:00"),
        hour_at(100, start="2026-06-30 23:30"),
    )
    assert money(line(*things, month="2026-06")) == ("5.00", "300.00")
    assert money(line(*things, month="2026-07")) == ("10.00", "0.00")


@pytest.mark.parametrize(("day", "hours"), [("2026-03-25", 167), ("2026-10-21", 169)])
def test_a_whole_week_is_paid_for_the_hours_that_it_has(day, hours):
    week = week_span(week_of(at(day)))
    assert line(window("dynamic", week.start, week.end), month=day[:7]).availability == 5 * hours


def test_money_is_rounded_half_up_once_for_each_event_once_for_the_fee_and_once_for_vat():
    tiny = [event("dynamic", at("12 17:00") + n * DAY, [1000], capacity_w=1000) for n in range(3)]
    windows = [window("dynamic", f"{day} 16:00", f"{day} 16:30", 1000) for day in (20, 21)]
    assert money(line(*tiny, *windows)) == ("0.01", "0.03")
    totals = totals_of([Decimal("0.02")] * 4, DEFAULT_TARIFF)
    assert (str(totals.vat), str(totals.gross)) == ("0.02", "0.10")


def test_a_payment_is_blocked_with_its_cause_and_never_guessed():
    no_baseline = hour_at(100).but(baseline_w=None, held_because="there is no baseline")
    lines, blockers = lines_of(facts(EVENING, no_baseline, hour_at(100, start="13 17:00").event))
    assert lines == []
    assert [str(blocker)[:46] for blocker in blockers] == [
        "unit gen: there is no baseline",
        "unit gen: its dynamic event from 2026-01-13 17",
    ]


CAPACITIES = st.integers(1, 10**11)
SHARES = st.lists(st.none() | st.fractions(-1, 2, max_denominator=400), min_size=1, max_size=70)
CALLED = st.sampled_from(
    [name for name, product in PRODUCTS.items() if product.dispatch != "never"]
)


def watts(shares, capacity_w):
    return [None if share is None else floor(share * capacity_w) for share in shares]


@given(CALLED, CAPACITIES, SHARES, st.integers(0, 69), st.fractions(0, 1))
def test_pay_never_falls_as_delivery_rises(service, capacity_w, shares, minute, more):
    def pay(delivered):
        closed = event(service, "12 17:00", watts(delivered, capacity_w), capacity_w, price=300)
        if service == "daily":
            return event_pay(closed, DEFAULT_TARIFF).pounds
        return line(window(service, "12 16:00", "12 20:00", capacity_w, fee_per_mw_h=5), closed).net

    better, at_minute = list(shares), minute % len(shares)
    better[at_minute] = (better[at_minute] or 0) + more
    assert 0 <= pay(shares) <= pay(better)
