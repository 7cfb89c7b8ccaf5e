"""The market's baselines, and what delivery against them is worth."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_metering.market import rules as baselines
from flexdesk_metering.market.models import Condition
from flexdesk_metering.readings.series import MISSING
from flexdesk_settlement.market import rules as money
from flexdesk_shared.gbtime import HOUR, Span
from flexdesk_shared.messages.market import Fees
from flexdesk_shared.messages.market_metering import MeasuredPosition
from tests.lfm.positions import OBSERVED, position
from tests.world import MW, at


def carried(own, measure="weather", values=(), watts=MW):
    known = [Condition(measure=measure, at=at(f"12 {clock}"), value=v) for clock, v in values]
    return baselines.carried_baseline(own, OBSERVED.but(power_w=watts), known)


def test_thermal_plant_stays_level_and_so_does_wind_with_no_weather():
    assert carried(position()) == carried(position(technology="wind")) == [MW] * 4


def test_solar_moves_with_its_available_power_between_zero_and_capacity():
    values = ("11:59", 1_200_000), ("12:01", 900_000), ("12:02", 0), ("12:03", 9 * MW)
    assert carried(position(technology="solar"), "available_w", values) == [MW, 700_000, 0, 2 * MW]


def test_wind_follows_its_power_curve():
    curve = [{"weather": 4, "power_w": 0}, {"weather": 12, "power_w": 2 * MW}]
    wind = position(technology="wind", plant={"power_curve": curve})
    values = ("11:50", 8), ("12:01", 9), ("12:02", 20), ("12:03", 3)
    assert carried(wind, "weather", values) == [MW, 1_250_000, 2 * MW, 0]


def test_a_battery_carries_on_only_until_it_would_be_empty_or_full():
    battery, charge = (
        position(technology="battery", plant={"storage_wh": 40_000}),
        [("12:00", 25_000)],
    )
    assert carried(battery, "stored_wh", charge) == [MW, MW // 2, 0, 0]
    assert carried(battery, "stored_wh", charge, -360_000) == [-360_000, -360_000, -180_000, 0]
    with pytest.raises(baselines.NoBaseline, match="stored_wh"):
        carried(battery)


def test_demand_takes_the_last_four_whole_weeks_at_the_same_clock_time():
    weeks = [np.array(w) for w in ([1, 10], [MISSING, 0], [2, 10], [3, 10], [4, 30], [99, 99])]
    assert baselines.demand_baseline(weeks) == [3, 15]
    start = at("2026-03-30 12:00")
    assert baselines.earlier_weeks(Span(start, start + HOUR))[0].start == at("2026-03-23 12:00")


def measured(own, readings_w):
    shared = {name: getattr(own, name) for name in ("start", "end", "clearing", "unit", "observed")}
    return own, MeasuredPosition(
        **shared, participant=own.unit, readings_w=readings_w, baseline_w=[MW] * 4
    )


def test_only_what_is_delivered_beyond_unpaid_curtailment_is_paid_and_no_more_than_was_called():
    seller = position(curtailed_w=900_000, sold_w=600_000, payment=Decimal(8))
    (trade,) = money.settle([measured(seller, [0, 400_000, None, 800_000])])
    assert trade.payment == 3


def test_a_firm_resource_may_export_above_its_baseline_and_a_constrained_one_pays():
    both = position("firm"), position("wind", constrained=True)
    trades = money.settle([measured(each, [4 * MW] * 4) for each in both])
    assert [each.over_generation for each in trades] == [0, 6]


readings = st.lists(st.none() | st.integers(-MW, 2 * MW), min_size=4, max_size=4)


@given(st.lists(st.tuples(st.integers(1, 9999), readings), min_size=1, max_size=5), readings)
def test_whatever_is_delivered_the_lines_of_a_clearing_add_up_to_nothing(buyers, sellers_w):
    charges = [Decimal(pence) / 100 for pence, _ in buyers]
    fees = Fees(penalty_per_mwh=Decimal("17.5"))
    seller = position("s", curtailed_w=MW, sold_w=MW, payment=sum(charges), fees=fees)
    clearing = [measured(seller, sellers_w)] + [
        measured(position(f"b{n}", constrained=True, bau_w=9, charge=charges[n]), watts)
        for n, (_, watts) in enumerate(buyers)
    ]
    lines = [money.line_of(each.position.unit, [each]) for each in money.settle(clearing)]
    assert sum(line.net for line in lines) == 0
