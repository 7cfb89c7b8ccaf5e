import pytest

from tests.world import MW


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
