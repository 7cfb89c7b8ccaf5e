from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from flexdesk_metering.baselines import methods
from flexdesk_metering.baselines.rules import default_baseline, sample_periods, sample_span
from flexdesk_metering.readings.series import MISSING
from flexdesk_shared.gbtime import DAY, LONDON, Month, Span, iso, london
from flexdesk_shared.tariff import BaselineTerms
from tests.world import MW, at, refused

APRIL, TERMS = Month("2026-04"), BaselineTerms()
UNIT = "/metering/v1/units/gen"
services = pytest.mark.services("dispatch", "metering")


def sampled(watts, month=APRIL, derating="1", terms=TERMS, events=()):
    """`watts` fill the sample's minutes in order. All other minutes read 999."""
    span, periods = sample_span(month, terms), sample_periods(month, terms)
    readings = np.full(span.minutes, 999)
    for period, part in zip(periods, np.resize(watts, (len(periods), 300)), strict=True):
        readings[period.indices_in(span)] = part
    return default_baseline("demand", Decimal(derating), month, terms, readings, events)


def test_the_sample_is_three_weeks_of_weekday_afternoons_from_the_first_monday():
    periods = sample_periods(Month("2026-05"), TERMS)
    assert sum(period.minutes for period in periods) == 4500
    assert (periods[0].start, periods[-1].end) == (at("2026-04-06T14:00Z"), at("2026-04-24T19:00Z"))
    assert sample_span(Month("2026-07"), TERMS).start == at("2026-06-01 15:00")


@pytest.mark.parametrize(
    ("watts", "derating", "baseline_w"),
    [([-2, -3], "1", -3), ([2, 3], "1", 3), ([-1000], "1.1", -909)],
)
def test_the_mean_is_derated_and_rounded_to_the_watt_with_halves_away_from_zero(
    watts, derating, baseline_w
):
    assert sampled(watts, derating=derating).power_w == baseline_w


def test_the_mean_is_over_the_minutes_present_and_needs_nine_tenths_of_them():
    assert sampled([MISSING] * 450 + [7] * 4050).power_w == 7
    short = sampled([MISSING] * 451 + [7] * 4049)
    assert short.power_w is None
    assert "4,049 of 4,500" in short.cause


def test_event_minutes_stay_in_the_sample_unless_the_tariff_leaves_them_out():
    watts, events = [0] * 300 + [1500] * 4200, sample_periods(APRIL, TERMS)[:1]
    assert sampled(watts, events=events).power_w == 1400
    assert sampled(watts, events=events, terms=BaselineTerms(leave_out_events=True)).power_w == 1500


def test_recent_history_is_the_last_ten_working_days_with_no_event():
    history = Span(london(date(2025, 12, 1)), london(date(2026, 1, 12)))
    by_day = np.repeat(1000 * np.arange(42), 1440) + np.tile(np.arange(1440) // 30, 42)
    monday = Span(history.end, history.end + 2 * DAY)
    found = methods.recent_history(monday, history, by_day, {date(2026, 1, 7)}, TERMS)
    # Back from Friday the 9th, past the event, New Year's Day, Boxing Day and Christmas Day.
    days = [39, 38, 36, 35, 32, 30, 29, 28, 23, 22]
    assert found == [100 * sum(days) + slot for slot in range(48)] + [None] * 48


def half_hourly(start, end, kw):
    halves = Span(at(start), at(end)).half_hours()
    lines = (f"{iso(half.start)},{kw(half.start.astimezone(LONDON))}\n" for half in halves)
    return ("time,kW\n" + "".join(lines)).encode()


def restore(world, start, minutes):
    world.advance(start)
    event = world.instruct("gen", "restore", minutes=minutes)
    world.advance(at(start) + DAY / 8)
    return lambda: (world.rest(), world.room.get(f"/metering/v1/events/{event['id']}"))[1]


@services
def test_a_baseline_is_published_as_soon_as_its_sample_ends(world):
    owner = world.add_unit(kind="demand", reading_minutes=30)
    world.advance("23 20:00")
    owner.post(f"{UNIT}/files", half_hourly("5 00:00", "23 20:00", lambda t: 100 * t.hour))
    with refused(404):
        owner.baseline("gen", "2026-02")
    world.advance("23 20:02")
    assert owner.baseline("gen", "2026-02").power_w == -1_700_000


@pytest.mark.slow
@services
def test_an_event_is_held_until_data_or_an_agreed_figure_comes_and_closes_again_on_each_change(
    world,
):
    owner = world.add_unit(kind="demand", reading_minutes=30)
    closed = restore(world, "12 16:29", 2)
    assert (closed()["baseline_w"], closed()["readings_w"]) == (None, [None, None])
    assert "0 of 4,500 minutes" in closed()["held_because"]
    file = half_hourly("2025-12-01", "12 16:30", lambda _: 2000)
    owner.post(f"{UNIT}/files", file)
    assert (closed()["baseline_w"], closed()["readings_w"]) == ([-2 * MW] * 2, [-2 * MW, None])
    owner.post(f"{UNIT}/files", file)
    world.send("gen", "12 17:00", [5])
    assert closed()["version"] == 2
    agreed = f"{UNIT}/baselines/2026-01/agreed"
    world.settlement.put(agreed, {"power_w": -3 * MW, "reason": "A shutdown in December"})
    assert closed()["baseline_w"] == [-3 * MW] * 2
    world.settlement.delete(agreed)
    world.send("gen", "12 16:00", [-MW], reason="Reread")
    assert (closed()["baseline_w"], closed()["readings_w"]) == ([-2 * MW] * 2, [-MW, None])


@pytest.mark.slow
@services
def test_each_method_gives_the_event_its_baseline_and_the_methods_can_be_compared(world):
    owner = world.add_unit(kind="demand", reading_minutes=30)
    world.rest()
    owner.put(f"{UNIT}/nominations", {"start": at("12 16:00"), "power_w": [-11, -12]})
    closed = restore(world, "12 16:29", 2)
    with refused(409, "closed at 2026-01-12 16:00"):
        owner.put(f"{UNIT}/nominations", {"start": at("13 16:00"), "power_w": [0]})
    owner.post(
        f"{UNIT}/files", half_hourly("2025-12-01", "12 19:00", lambda t: t.hour + t.minute / 60)
    )
    path = f"{UNIT}/baseline-methods/2026-01"
    for choice, expected in (
        ({"method": "zero"}, [0, 0]),
        ({"method": "asset_capacity"}, [-MW, -MW]),
        ({"method": "fixed", "power_w": -5}, [-5, -5]),
        ({"method": "nominated"}, [-11, -12]),
        ({"method": "recent_history"}, [-16_000, -16_500]),
    ):
        world.settlement.put(path, choice)
        assert closed()["baseline_w"] == expected
    world.settlement.put(f"{path}/profile", b"day_of_week,local_time,power_kw\nMon,16:00,7")
    assert "no baseline for 2026-01-12 16:30" in closed()["held_because"]
    world.settlement.put(
        f"{path}/profile", b"day_of_week,local_time,power_kw\n1,16:00,7\nmonday,16:30,8"
    )
    assert closed()["baseline_w"] == [-7000, -8000]
    with refused(409, "month is over"):
        world.settlement.put(f"{UNIT}/baseline-methods/2025-12", {"method": "zero"})

    compared = owner.get(f"{UNIT}/baseline-comparison", start="2026-01-05", end="2026-01-13")
    results = {m["method"]: (m["bias_w"], m["mean_absolute_error_w"]) for m in compared["methods"]}
    assert (compared["days_without_events"], compared["methods"][0]["method"]) == (
        7,
        "recent_history",
    )
    assert (results["recent_history"], results["zero"]) == ((0, 0), (11_750, 11_750))
    assert (results["sampled"][0], results["nominated"]) == (-5500, (None, None))
