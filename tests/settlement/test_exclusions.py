"""What the controls take from a line, and what the first release's rules still pay."""

from dataclasses import replace

from flexdesk_settlement.failures import measuring
from flexdesk_settlement.payments.exclusions import Exclusion, ruled_out
from flexdesk_settlement.payments.facts import FIRST_RULES
from flexdesk_settlement.payments.rules import lines_of
from flexdesk_shared.allowances import Run
from flexdesk_shared.gbtime import ALL_TIME
from flexdesk_shared.messages.diary import HalfHours
from flexdesk_shared.messages.register import Limits
from flexdesk_shared.uncallable import Bounds, unchanging
from tests.settlement.making import event, facts, measured, money, notice, window
from tests.world import MW, at


def excluded(start, end, cause, service=None):
    return Exclusion(start=at(start), end=at(end), cause=cause, service=service)


def paid(month, **changes):
    lines, blockers = lines_of(replace(month, **changes))
    assert blockers == []
    return lines


def test_the_pieces_of_one_scheduled_window_are_one_event_in_the_months_delivery():
    month = facts(
        window("secure", "12 16:00", "12 18:00"),
        window("secure", "13 16:00", "13 17:00"),
        event("secure", "12 16:00", [MW] * 30),
        event("secure", "12 16:31", [MW] * 30),
        event("secure", "12 17:02", [MW // 2] * 20),
        event("secure", "13 16:00", [MW // 4] * 60),
    )
    assert paid(month)[0].delivery == (70 / 80 + 0.25) / 2
    assert paid(month, rules=FIRST_RULES)[0].delivery == (1 + 1 + 0.5 + 0.25) / 4


def test_a_half_hour_earns_only_the_highest_of_its_fees():
    month = facts(
        window("secure", "12 16:00", "12 18:00"), window("dynamic", "12 17:00", "12 20:00")
    )
    assert [str(each.availability) for each in paid(month)] == ["150.00", "10.00"]
    assert [str(each.availability) for each in paid(month, rules=FIRST_RULES)] == [
        "150.00",
        "15.00",
    ]


def test_barred_time_earns_no_fee_no_event_and_no_peak_reduction():
    peak = window("pr", "12 16:00", "12 18:00", fee_per_mw_h=50)
    month = facts(
        window("dynamic", "12 16:00", "12 18:00"),
        event("dynamic", "12 16:30", [MW] * 60),
        peak,
        measured(peak, [30, 30, 0, 0], [MW, MW, 0, 0]),
    )
    dynamic, reduction = paid(
        month, exclusions=[excluded("12 17:00", "31 00:00", "contract_ended")]
    )
    assert (money(dynamic), money(reduction)) == (("5.00", "150.00"), ("0.00", "50.00"))
    assert "No event is paid from 2026-01-12 17:00" in dynamic.workings[0]


def test_a_days_fee_is_lost_to_a_spent_limit_but_not_on_the_day_that_spent_it():
    windows = [window("daily", f"{d} 16:00", f"{d} 18:00", fee_per_mw_day=100) for d in (12, 13)]
    closed = event("daily", "12 16:00", [MW] * 60, price=0)
    limited = Bounds(
        unchanging(Limits(weekly_limit_minutes=60)), [], [Run("daily", closed.event.span)]
    )
    month = facts(*windows, closed, *(measured(each, [30] * 4) for each in windows))
    (line,) = paid(month, exclusions=list(ruled_out(limited, windows, [closed.event], [])))
    assert [each.amount for each in line.periods] == [100, 0]


def test_a_standard_product_loses_its_fee_where_no_call_was_possible():
    month = facts(window("saou", "12 16:00", "12 18:00", fee_per_mw_h=10))
    assert (
        money(paid(month, exclusions=[excluded("12 17:00", "12 18:00", "weekly", "saou")])[0])[0]
        == "10.00"
    )


def counted(month):
    found = measuring.assess(month, "acme", paid(month), None, ALL_TIME, [])
    return found.windows_unavailable, found.windows_expected


def test_a_service_failure_counts_each_window_once_and_not_the_rest_after_a_call():
    whole = HalfHours(start=at("12 16:00"), end=at("12 20:00"))
    cut = [window("dynamic", f"12 {h}:00", f"12 {h + 2}:00").but(cut_from=whole) for h in (16, 18)]
    others = [window("dynamic", f"{day} 16:00", f"{day} 20:00") for day in (13, 14, 15)]
    rested = event("dynamic", "13 17:00", [MW] * 30, rest_h=23)
    month = facts(*cut, *others, notice("12 17:59", "12 18:01"), rested)
    assert counted(month) == (2, 4)
    assert counted(replace(month, rules=FIRST_RULES)) == (None, None)
