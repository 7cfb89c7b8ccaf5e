from datetime import date, timedelta
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_declarations.diary.rules import carried_by_the_half_hour, carried_over
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.windows.periods import joined, period_of
from flexdesk_shared.gbtime import HALF_HOUR, LONDON, WEEK, Span, week_of, week_span
from tests.world import at

SPRING, AUTUMN = date(2026, 3, 23), date(2026, 10, 19)
MONDAYS = st.integers(0, 120).map(lambda count: date(2025, 1, 6) + count * WEEK)
WEEKS = st.one_of(st.sampled_from([SPRING, AUTUMN]), MONDAYS)


@pytest.mark.parametrize(("week", "hours"), [(SPRING, 167), (SPRING + WEEK, 168), (AUTUMN, 169)])
def test_a_week_runs_from_five_on_monday_and_follows_the_clocks(week, hours):
    span = week_span(week)
    assert span.minutes == 60 * hours
    assert f"{span.start.astimezone(LONDON):%a %H:%M}" == "Mon 05:00"
    assert (week_of(span.start), week_of(span.end - timedelta(seconds=1))) == (week, week)


@given(WEEKS, WEEKS)
def test_a_whole_week_carries_over_as_a_whole_week_whatever_their_lengths(week, to):
    whole = carried_over([period_of(week_span(week), 5)], week, to)
    assert whole == [period_of(week_span(to), 5)]


@given(WEEKS, WEEKS, st.dictionaries(st.integers(0, 333), st.integers(1, 3), max_size=40))
def test_carry_over_keeps_the_clock_times(week, to, chosen):
    def by_clock(periods):
        halves = ((h.start.astimezone(LONDON), p) for p in periods for h in p.span.half_hours())
        return {(f"{t:%a %H:%M}", p.capacity_w) for t, p in halves if f"{t:%a %H}" != "Sun 01"}

    halves = list(week_span(week).half_hours())
    periods = joined(period_of(halves[slot], watts) for slot, watts in chosen.items())
    assert by_clock(carried_over(periods, week, to)) == by_clock(periods)


def test_a_night_that_is_offered_covers_both_of_the_repeated_hours():
    night = [period_of(Span(at("2026-10-18 00:00"), at("2026-10-18 03:00")), 1)]
    (period,) = carried_over(night, AUTUMN - WEEK, AUTUMN)
    assert period.span.minutes == 240


def test_the_deadlines_are_by_the_london_clock_in_summer_too():
    timetable, week = Timetable(), date(2026, 7, 13)
    assert timetable.opens_at(week) == at("2026-07-02T11:00Z")
    assert timetable.locks_at(week) == at("2026-07-08T23:00Z")
    assert timetable.decided_at(week) == at("2026-07-09T11:00Z")


@given(st.lists(st.integers(0, 336), unique=True, max_size=8), st.integers(1, 60))
def test_the_quick_way_of_carrying_over_agrees_with_the_half_hours(cuts, weeks_on):
    week = date(2026, 1, 12)
    times = [week_span(week).start + cut * HALF_HOUR for cut in sorted(cuts)]
    periods = [
        period_of(Span(*pair), 1 + at % 2) for at, pair in enumerate(pairwise(times)) if at != 1
    ]
    later = week + weeks_on * WEEK
    assert carried_over(periods, week, later) == carried_by_the_half_hour(periods, week, later)
