import pytest

from tests.world import MW

pytestmark = pytest.mark.services("dispatch", "metering")


def open_alerts(world):
    world.rest()
    return {(each["unit"], each["kind"]) for each in world.room.items("/dispatch/v1/alerts")}


@pytest.mark.slow
def test_alerts_come_and_go_with_silence_no_answer_and_under_delivery(world):
    world.add_zone(services=["dynamic"])
    owner = world.add_unit()
    world.accept("gen", "dynamic", "12 16:00", "12 20:00")
    world.advance("12 15:59")
    assert open_alerts(world) == set()
    world.advance("12 16:00")
    assert open_alerts(world) == {("gen", "silent")}
    world.send("gen", "12 15:59", [0])
    event = world.instruct("gen", minutes=30)
    world.advance("12 16:02")
    assert open_alerts(world) == {("gen", "unacknowledged")}
    owner.acknowledge(event["id"])
    world.advance("12 16:19")
    world.send("gen", "12 16:15", [MW, 900_000, 940_000, 500_000])
    world.advance("12 16:20")
    assert open_alerts(world) == {("gen", "under_delivering")}
    (live,) = world.room.get("/dispatch/v1/live")
    assert [(m["target_w"], m["delivery"]) for m in live["minutes"]] == [
        (MW, share) for share in (1, 0.9, 0.94, 0.5, None)
    ]
    world.send("gen", "12 16:19", [950_000])
    world.advance("12 16:21")
    assert open_alerts(world) == set()
    owner.post("/declarations/v1/units/gen/override")
    world.advance("12 16:22")
    assert open_alerts(world) == {("gen", "unavailable")}
    assert "unit.unavailable" in [each.type for each in owner.notifications()]


def test_a_unit_that_does_not_respond_is_asked_why_once(world):
    owner = world.add_unit()
    world.advance("12 16:00")
    event = world.instruct("gen", "restore", minutes=2)
    world.advance("12 16:04")
    world.send("gen", "12 16:00", [0])
    assert ("gen", "no_response") in open_alerts(world)
    assert [each.type for each in owner.notifications()].count("event.reason_requested") == 1
    owner.put(f"/dispatch/v1/events/{event['id']}/reason", {"reason": "A flat battery"})
    assert world.event(event)["participant_reason"] == "A flat battery"
    world.send("gen", "12 16:01", [MW])
    assert ("gen", "no_response") not in open_alerts(world)
