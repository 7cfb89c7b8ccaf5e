import pytest

from tests.world import MW, at


@pytest.mark.services("dispatch")
def test_a_zone_shows_what_could_still_be_called(world):
    for unit in ("a", "b"):
        world.add_unit(unit)
    world.add_zone("empty")
    for unit in ("a", "b"):
        world.accept(unit, "dynamic", "13 16:00", "13 19:00")
    world.advance("13 16:00")

    def available():
        zones = world.room.items("/dispatch/v1/zones")
        return {z["id"]: {e["service"]: e["available_w"] for e in z["available"]} for z in zones}

    assert available() == {"empty": {}, "warwick": {"dynamic": 2 * MW, "restore": 2 * MW}}
    world.instruct("a")
    assert available()["warwick"]["dynamic"] == MW


@pytest.mark.slow
@pytest.mark.services("dispatch")
def test_a_zones_headroom_is_always_what_its_merit_order_would_call(world):
    contracts = {
        "quick": {"response_minutes": 2},
        "resting": {"recovery_hours": 1},
        "stepped": {},
        "away": {},
    }
    for unit, contract in contracts.items():
        world.add_unit(unit, contract=contract)
    halves = ("13 16:00", "13 17:30"), ("13 17:30", "13 19:00", MW // 4)
    world.declare("stepped", "dynamic", *halves)
    for unit in contracts:
        world.accept(unit, "dynamic", "13 16:00", "13 19:00")
    notice = {"start": at("13 17:00"), "end": at("13 18:00")}
    world.owner("away").post("/declarations/v1/units/away/unavailability", notice)
    world.advance("13 15:45")
    world.instruct("resting", minutes=30)

    seen = set()
    for moment in ("15:46", "15:58", "16:40", "16:50", "17:20", "17:50", "18:50", "18:59"):
        world.advance(f"13 {moment}")
        available = world.room.get("/dispatch/v1/zones/warwick")["available"]
        headroom = sum(each["available_w"] for each in available if each["service"] == "dynamic")
        order = world.room.get("/dispatch/v1/zones/warwick/merit-order", service="dynamic")
        assert headroom == order["available_w"], moment
        seen.add(headroom)
    assert len(seen) >= 5
