"""The time in which a unit's own limits rule out a call."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_shared.allowances import Run
from flexdesk_shared.gbtime import FOREVER, HALF_HOUR, MINUTE, Span
from flexdesk_shared.messages.diary import Declaration
from flexdesk_shared.messages.register import Limits
from flexdesk_shared.uncallable import Bounds, lost, unchanging
from tests.settlement.making import OURS
from tests.world import WEEK, at


def span(start, end):
    return Span(at(start), at(end))


EVENING = span("12 16:00", "12 20:00")


def bounds(*runs, declared=None, **limits):
    terms = {"week": WEEK, "source": "declared", "state": "locked", "prices": None, "periods": []}
    declarations = [
        Declaration(**OURS, **terms, service=service, **declared)
        for service in (("secure", "dynamic") if declared else ())
    ]
    return Bounds(unchanging(Limits(**limits)), declarations, runs)


@pytest.mark.parametrize("service", ["secure", "dynamic"])
@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"declared": {"weekly_limit_minutes": 0}}, "declared_weekly"),
        ({"monthly_limit_minutes": 0}, "monthly"),
        ({"declared": {"min_run_minutes": 241}}, "least_run"),
        ({"min_run_minutes": 60, "declared": {"max_run_minutes": 59}}, "greatest_run"),
        ({"weekly_limit_minutes": 59, "declared": {"min_run_minutes": 60}}, "weekly"),
    ],
)
def test_terms_that_allow_no_call_lose_the_whole_window(service, terms, cause):
    assert lost(bounds(**terms), service, [EVENING]) == [(EVENING, cause)]


def test_a_remainder_under_the_least_run_is_lost_until_the_limit_begins_again():
    used = Run("restore", span("12 16:00", "12 17:10"))
    limited = bounds(used, weekly_limit_minutes=90, min_run_minutes=30)
    turn_of_the_week = span("19 04:00", "19 06:00")
    assert lost(limited, "dynamic", [EVENING, turn_of_the_week]) == [
        (span("12 17:10", "12 20:00"), "weekly"),
        (span("19 04:00", "19 05:00"), "weekly"),
    ]


def test_the_annual_limit_begins_again_on_the_first_of_january():
    used = Run("dynamic", span("2025-12-08 16:00", "2025-12-08 20:00"))
    night = span("2025-12-31 23:00", "1 01:00")
    assert lost(bounds(used, annual_limit_hours=4), "dynamic", [night]) == [
        (span("2025-12-31 23:00", "1 00:00"), "annual")
    ]


def test_a_raised_limit_frees_time_only_from_when_it_was_raised():
    limits = [(at("12 18:00"), Limits(weekly_limit_minutes=0)), (FOREVER, Limits())]
    assert lost(Bounds(limits, [], []), "dynamic", [EVENING]) == [
        (span("12 16:00", "12 18:00"), "weekly")
    ]


def test_notices_that_leave_no_room_for_the_least_run_lose_the_time_between_them():
    notices = [span("12 17:59", "12 18:00")]
    assert lost(bounds(min_run_minutes=120), "dynamic", [EVENING], notices) == [
        (span("12 16:00", "12 17:59"), "least_run")
    ]


def test_a_scheduled_window_keeps_what_its_event_could_have_covered_had_it_not_been_stopped():
    stopped = Run("secure", span("12 16:00", "12 16:10"))
    for runs in ([stopped], []):
        assert lost(bounds(*runs, max_run_minutes=60), "secure", [EVENING]) == [
            (span("12 17:00", "12 20:00"), "greatest_run")
        ]
    assert lost(bounds(stopped, weekly_limit_minutes=240), "secure", [EVENING]) == []
    assert lost(bounds(max_run_minutes=60), "dynamic", [EVENING]) == []
    called_off = [at("12 19:00")]
    assert lost(bounds(max_run_minutes=60), "secure", [EVENING], (), called_off) == [
        (span("12 17:00", "12 19:00"), "greatest_run")
    ]


MINUTES = st.none() | st.integers(1, 300)
NOTICES = st.lists(st.tuples(st.integers(0, 239), st.integers(1, 60)), max_size=4).map(
    lambda pairs: [
        Span(EVENING.start + first * MINUTE, EVENING.start + (first + length) * MINUTE)
        for first, length in pairs
    ]
)


def paid(limited, service, notices):
    unpaid = [*notices, *(part for part, _ in lost(limited, service, [EVENING], notices))]
    return {half for half in EVENING.half_hours() if not any(map(half.overlaps, unpaid))}


@given(st.sampled_from(["secure", "dynamic"]), MINUTES, MINUTES, MINUTES, NOTICES, NOTICES)
def test_a_half_hour_is_paid_only_if_a_call_could_reach_it_and_no_notice_adds_one(
    service, least, greatest, weekly, notices, more
):
    declared = {"max_run_minutes": greatest, "weekly_limit_minutes": weekly}
    limited = bounds(min_run_minutes=least, declared=declared)
    longest = min(greatest or 240, weekly or 240)
    for half in paid(limited, service, notices):
        (free,) = (each for each in EVENING.without(notices) if each.covers(half))
        assert (least or 1) <= min(longest, free.minutes)
        if service == "secure":
            assert half.start + HALF_HOUR <= EVENING.start + longest * MINUTE
    assert paid(limited, service, notices + more) <= paid(limited, service, notices)
