from tests.settlement.making import event, line, measured, money, notice, window
from tests.world import MW


def evening(day=12, capacity_w=2 * MW, read=(30, 30), hours=("16:00", "17:00")):
    start, end = (f"{day} {clock}" for clock in hours)
    accepted = window("daily", start, end, capacity_w, fee_per_mw_day=120, price_per_mwh=150)
    return accepted, measured(accepted, list(read))


def called(*readings_w):
    return event("daily", "12 16:00", list(readings_w), 2 * MW, price=150)


def test_a_day_earns_its_fee_once_on_its_lowest_capacity():
    found = line(*evening(), *evening(capacity_w=MW, hours=("18:00", "19:00")), *evening(13))
    assert (money(found), found.delivery) == (("360.00", "0.00"), None)


def test_a_window_over_midnight_touches_two_days():
    night = window("daily", "12 23:30", "13 00:30", fee_per_mw_day=120)
    assert line(night, measured(night, [30, 30])).availability == 240
    assert line(night, measured(night, [30, 26])).availability == 120


def test_a_day_is_lost_to_unavailability_in_a_window_and_not_outside_one():
    assert line(*evening(), notice("12 16:59", "12 17:00")).availability == 0
    assert line(*evening(), notice("12 17:00", "12 23:00")).availability == 240


def test_a_day_needs_readings_for_nine_tenths_of_its_windows_minutes():
    assert [line(*evening(read=(30, n))).availability for n in (24, 23)] == [240, 0]


def test_a_day_is_lost_to_an_event_that_is_under_nine_tenths_in_the_minutes_that_were_read():
    assert line(*evening(), called(1_800_000, None)).availability == 240
    assert line(*evening(), called(1_799_999)).availability == 0
    assert line(*evening(), called(None)).periods[0].unpaid_because == "an event has no readings"


def test_an_event_earns_its_energy_held_between_nothing_and_what_was_called():
    def paid(*readings_w):
        (found,) = line(*evening(), called(*readings_w)).events
        return str(found.payment), found.delivery

    assert paid(3 * MW, 501_000) == ("8.75", 0.87525)
    assert paid(3 * MW, 3 * MW) == ("10.00", 1)
    assert paid(2 * MW, None) == ("5.00", 0.5)
    assert paid(MW, -2 * MW) == ("0.00", 0)
