from datetime import date, datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_portal import calendars, charts, fields, formatting
from flexdesk_portal.fields import Field
from flexdesk_portal.stacks import stacks
from flexdesk_shared.gbtime import HALF_HOUR, week_span
from tests.world import WEEK, at


@given(st.integers(1, 10**11))
def test_any_power_comes_back_to_the_watt_from_how_it_is_written(watts):
    field = Field("power_w", "Power", "mw")
    assert field.read(field.format(watts)) == watts
    assert fields.watts(formatting.mw(watts).removesuffix(" MW")) == watts


@pytest.mark.parametrize("text", ["1,5", "0,500", "1e3", "NaN", "0", "-1", "0.0000001", "١", "."])
def test_a_power_that_could_be_misread_is_refused(text):
    with pytest.raises(ValueError, match=r"number|more than 0|decimal places"):
        fields.watts(text)


@given(st.sampled_from(["whole", "number", "mw", "day", "month", "moment", "id"]), st.text())
def test_nothing_that_is_typed_raises_anything_but_a_slip(kind, text):
    try:
        value = Field("x", "X", kind).read([text])
    except ValueError as error:
        value = str(error)
    assert value is not None


def test_typed_times_are_london_times_and_the_clock_changes_are_never_guessed():
    assert fields.moment("2026-07-01T17:00") == at("2026-07-01 16:00Z")
    with pytest.raises(ValueError, match="no such time"):
        fields.moment("2026-03-29T01:30")
    with pytest.raises(fields.AmbiguousTime):
        fields.moment("2026-10-25T01:30")
    assert fields.moment("2026-10-25T01:30", "BST") == at("2026-10-25 00:30Z")
    assert fields.moment("2026-10-25T01:30", "GMT") == at("2026-10-25 01:30Z")


def test_figures_are_written_as_the_trade_writes_them():
    assert [formatting.pounds(n) for n in ("1234.5", "-7.50", "0.123456", "0.00")] == [
        "£1,234.50",
        "−£7.50",
        "£0.123456",
        "£0.00",
    ]
    assert formatting.span(
        datetime.fromisoformat("2026-07-01T15:00:00Z"),
        datetime.fromisoformat("2026-07-01T18:00:00Z"),
    ).endswith("16:00–19:00 BST")
    night = formatting.span(
        datetime.fromisoformat("2026-10-25T00:30:00Z"),
        datetime.fromisoformat("2026-10-25T01:30:00Z"),
    )
    assert night == "Sun 25 Oct, 01:30 BST–01:30 GMT"
    assert formatting.duration(timedelta(days=1, minutes=59)) == "1 day"
    assert formatting.duration(timedelta(seconds=-5)) == "under a minute"


@pytest.mark.parametrize(
    ("monday", "count"), [(WEEK, 336), (date(2026, 3, 23), 334), (date(2026, 10, 19), 338)]
)
def test_a_calendar_has_each_half_hour_of_its_week_once_and_in_order(monday, count):
    rows = calendars.week_calendar(monday, calendars.Cell).rows
    starts = [row.cells[day].start for day in range(7) for row in rows if row.cells[day]]
    assert starts == [half.start for half in week_span(monday).half_hours()]
    assert len(starts) == count


@given(st.dictionaries(st.integers(0, 335), st.sampled_from([1, 2])))
def test_marks_become_periods_that_give_the_same_marks(numbered):
    span = week_span(WEEK)
    marks = {span.start + number * HALF_HOUR: watts for number, watts in numbered.items()}
    periods = [SimpleNamespace(**each) for each in calendars.as_periods(marks, "capacity_w")]
    assert calendars.powers(periods, span) == marks


@given(st.integers(-(10**11), 10**11), st.integers(0, 10**11))
def test_an_axis_takes_in_every_value_with_few_ticks(least_w, range_w):
    least, most = least_w / 1e6, (least_w + range_w) / 1e6
    ticks = charts.round_ticks(least, most)
    assert ticks[0] - 1e-9 <= least <= most <= ticks[-1] + 1e-9
    assert 2 <= len(set(ticks)) == len(ticks) <= 7


def test_a_missing_reading_is_a_gap_in_the_line_and_not_a_zero():
    minutes = [
        SimpleNamespace(start=at(f"13 17:0{n}"), reading_w=watts, baseline_w=0, target_w=10**6)
        for n, watts in enumerate([10**6, None, 500_000, 10**6])
    ]
    chart = charts.delivery(minutes)
    assert chart.path(chart.series[-1]) == "M0.0 0.0H10.0M20.0 50.0H30.0V0.0H40.0"


def test_stacks_are_drawn_at_the_constraint_by_each_resources_sensitivity():
    def entry(name, sensitivity, offer, bid):
        prices = {"offer_price": offer, "bid_price": bid, "bid_w": None}
        return SimpleNamespace(name=name, sensitivity=Decimal(sensitivity), **prices)

    entries = [entry("wind", "0.5", 40, 30), entry("gas", "1", 50, None)]
    results = [SimpleNamespace(name=e.name, offered_w=4 * 10**6, bau_w=2 * 10**6) for e in entries]
    clearing = SimpleNamespace(
        result=SimpleNamespace(resources=results),
        constraints=[SimpleNamespace(constraint="c", price=50)],
    )
    chart = stacks(clearing, SimpleNamespace(constraint="c", entries=entries))
    assert {each.name: each.steps for each in chart.series[1:]} == {
        "Bids": [(0, 1, 60)],
        "Offers": [(0, 4, 50), (4, 6, 80)],
    }
