import pytest

from flexdesk_settlement.payments.rules import lines_of
from tests.settlement.making import event, facts, line, measured, money, notice, window
from tests.world import MW

EVENING = window("saou", "12 16:00", "12 20:00", fee_per_mw_h=10)


@pytest.mark.parametrize(
    ("baseline_w", "reading_w", "pounds"), [(-5 * MW, -712_000, "1.40"), (10 * MW, 14 * MW, "1.04")]
)
def test_the_methodologys_own_examples(baseline_w, reading_w, pounds):
    minute = event("saou", "12 17:00", [reading_w], 5 * MW, price=25, baseline_w=baseline_w)
    assert str(line(minute).utilisation) == pounds


@pytest.mark.parametrize(
    ("service", "reading_w", "pounds"),
    [
        ("su", 950_000, "1000.00"),
        ("vaou", 949_900, "949.70"),
        ("ou", 900_000, "1000.00"),
        ("ou", 800_000, "700.00"),
        ("ou", 2 * MW, "1000.00"),
    ],
)
def test_delivery_is_not_rounded_and_each_product_has_its_grace(service, reading_w, pounds):
    assert str(line(event(service, "12 17:00", [reading_w] * 60, price=1000)).utilisation) == pounds


def test_each_minute_is_held_between_0_and_1_and_the_month_counts_as_whole_from_095():
    assert line(EVENING, event("saou", "12 17:00", [3 * MW, -MW], price=0)).delivery == 0.5
    nearly = (event("saou", "12 17:00", [watts], price=0) for watts in (950_000, 940_000))
    assert [str(line(EVENING, each).availability) for each in nearly] == ["40.00", "37.60"]


def test_only_unavailability_loses_a_half_hour():
    silent = event("ou", "12 16:00", [0] * 60, price=1, rest_h=2)
    assert line(EVENING, silent, notice("12 19:50", "12 21:00")).availability == 35


def test_peak_reduction_is_paid_by_the_months_worst_half_hour():
    hours = window("pr", "12 12:00", "12 17:00", fee_per_mw_h=100)
    means = [-MW] * 9 + [-1_100_000]
    found = line(
        hours, measured(hours, [0, 1] + [30] * 8, means, -2 * MW), notice("12 00:00", "13 00:00")
    )
    assert (found.delivery, money(found)) == (0.9, ("0.00", "400.00"))
    _, (blocker,) = lines_of(facts(hours, measured(hours, [0, 0] + [30] * 8, means, -2 * MW)))
    assert "only 8 of its 10" in blocker.cause
