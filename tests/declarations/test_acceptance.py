from concurrent.futures import ThreadPoolExecutor

import pytest

from flexdesk import ApiError
from tests.world import MW, WEEK, at, refused, stamp

pytestmark = pytest.mark.services()
WINDOWS = "/declarations/v1/windows"


def windows(world, service):
    found = world.room.items(WINDOWS, service=service, start=at("12 05:00"), end=at("19 05:00"))
    return [(each["start"], each["end"], each["capacity_w"]) for each in found]


def test_a_window_must_lie_inside_what_was_declared_and_a_batch_is_all_or_none(world):
    world.add_unit()
    world.declare("gen", "dynamic", ("12 16:00", "12 18:00"))
    good = {"unit": "gen", "service": "dynamic", "start": at("12 16:00"), "end": at("12 17:00")}
    with refused(409, "open until 2026-01-08 00:00"):
        world.room.post(WINDOWS, {"windows": [good]})
    world.advance("8 00:00")
    outside = good | {"start": at("12 17:00"), "end": at("12 18:30")}
    with refused(409, "windows[1]", "18:00 GMT to 2026-01-12 18:30 GMT is outside"):
        world.room.post(WINDOWS, {"windows": [good, outside]})
    with refused(404, "windows[1]", 'no unit "nobody"'):
        world.room.post(WINDOWS, {"windows": [good, good | {"unit": "nobody"}]})
    with refused(409, "windows[1]", "overlaps"):
        world.room.post(WINDOWS, {"windows": [good, good]})
    assert windows(world, "dynamic") == []


def test_part_of_the_power_is_taken_only_where_that_was_allowed(world):
    world.add_unit()
    world.declare("gen", "dynamic", ("12 16:00", "12 18:00"))
    world.declare("gen", "secure", ("13 16:00", "13 18:00"), divisible=True)
    with refused(409, "all or nothing"):
        world.accept("gen", "dynamic", "12 16:00", "12 17:00", capacity_w=MW // 2)
    with refused(409, "2 MW is more than"):
        world.accept("gen", "secure", "13 16:00", "13 17:00", capacity_w=2 * MW)
    (window,) = world.accept("gen", "secure", "13 16:00", "13 17:00", capacity_w=MW // 2)
    assert window["capacity_w"] == MW // 2


def test_a_window_is_cut_where_its_power_or_its_prices_change(world):
    world.add_unit()
    change = {"zone": "warwick", "service": "dynamic", "fee_per_mw_h": "6", "price_per_mwh": "310"}
    with refused(409, "effective", "2026-02-02 at the soonest"):
        world.admin.post("/declarations/v1/prices", change | {"effective": "2026-02-01"})
    world.admin.post("/declarations/v1/prices", change | {"effective": "2026-02-03"})
    world.advance("23 09:00")
    times = ["2026-02-02 22:00", "2026-02-02 23:00", "2026-02-03 00:00", "2026-02-03 01:00"]
    world.declare("gen", "dynamic", (times[0], times[1], 500_000), (times[1], times[3]))
    cut = world.accept("gen", "dynamic", times[0], times[3])
    assert [(w["start"], w["capacity_w"], w["prices"]["price_per_mwh"]) for w in cut] == [
        (stamp(times[0]), 500_000, "300"),
        (stamp(times[1]), MW, "300"),
        (stamp(times[2]), MW, "310"),
    ]


def test_at_thursday_noon_only_restore_is_accepted_by_default_less_what_was_rejected(world):
    world.add_unit()
    world.advance("8 11:59")
    choice = {"unit": "gen", "service": "restore", "start": at("13 00:00"), "end": at("14 00:00")}
    world.room.post("/declarations/v1/rejections", choice)
    assert windows(world, "restore") == []
    world.advance("8 12:00")
    assert windows(world, "restore") == [
        (stamp("12 05:00"), stamp("13 00:00"), MW),
        (stamp("14 00:00"), stamp("19 05:00"), MW),
    ]
    assert windows(world, "dynamic") == windows(world, "secure") == []
    assert world.room.diary("gen", WEEK).state == "decided"


def test_two_acceptances_that_race_make_one_window(world):
    world.add_unit()
    world.advance("8 00:00")
    world.room.token()

    def accept(_):
        try:
            return len(world.accept("gen", "dynamic", "12 16:00", "12 18:00"))
        except ApiError as error:
            return error.status

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(accept, range(4))) == [1, 409, 409, 409]


def test_only_what_is_left_of_a_window_can_be_withdrawn(world):
    world.add_unit()
    (window,) = world.accept("gen", "dynamic", "12 16:00", "12 18:00")
    world.advance("12 16:40")
    path = f"{WINDOWS}/{window['id']}/withdrawals"
    (part,) = world.room.post(path, {"reason": "The outage is off"})["withdrawn"]
    assert (part["start"], part["end"]) == (stamp("12 16:30"), stamp("12 18:00"))
    with refused(409, "none of the window is left"):
        world.room.post(path, {"reason": "Again"})


def test_daily_windows_are_fixed_in_the_contract_or_requested_later_at_any_power(world):
    world.add_zone(services=["daily"], prices={"daily": {"fee_per_mw_day": "120"}})
    slot = {"weekdays": [1, 2], "from_time": "16:00", "to_time": "20:00"}
    world.add_unit(contract={"fixed_windows": [slot]})
    world.advance("14 09:00")
    world.accept("gen", "daily", "14 10:00", "14 12:00", capacity_w=300_000)
    assert windows(world, "daily") == [
        (stamp("12 16:00"), stamp("12 20:00"), MW),
        (stamp("13 16:00"), stamp("13 20:00"), MW),
        (stamp("14 10:00"), stamp("14 12:00"), 300_000),
    ]


def test_a_service_with_no_prices_cannot_be_accepted(world):
    world.add_zone(services=["vaou"])
    world.add_unit()
    with refused(409, "no prices for vaou"):
        world.accept("gen", "vaou", "12 16:00", "12 18:00")
