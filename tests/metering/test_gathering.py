"""Single readings that arrive together share a transaction, and each keeps its own answer."""

import asyncio

import httpx
import pytest

from tests.world import at, refused, stamp

pytestmark = pytest.mark.services("metering")


def send_together(client, readings):
    async def send():
        headers = {"Authorization": f"Bearer {client.token()}"}
        async with httpx.AsyncClient(headers=headers, trust_env=False, timeout=60) as http:
            return await asyncio.gather(
                *(
                    http.post(
                        client.address_of(f"/metering/v1/units/{unit}/readings"),
                        json={"start": stamp(start), "power_w": power_w},
                    )
                    for unit, start, power_w in readings
                )
            )

    return [
        next(name for name, count in answer.json().items() if count)
        if answer.is_success
        else answer.status_code
        for answer in asyncio.run(send())
    ]


def stored(world, unit, start, end):
    path = f"/metering/v1/units/{unit}/readings"
    return world.settlement.get(path, start=at(start), end=at(end))["power_w"]


def test_each_reading_of_a_crowd_gets_the_answer_that_it_would_get_alone(world):
    acme = world.add_unit("gen")
    world.add_unit("slow", reading_minutes=30)
    world.add_unit("theirs", participant="other")
    world.advance("02 12:00")
    acme.post("/metering/v1/units/gen/files", b"time,W\n2026-01-02 10:00,7\n2026-01-02 10:01,7\n")
    world.send("gen", "02 10:02", [8, 8])
    expected = {
        ("gen", "02 10:00", 7): "unchanged",
        ("gen", "02 10:01", 9): 409,
        ("gen", "02 10:02", 8): "unchanged",
        ("gen", "02 10:03", 9): 409,
        ("gen", "02 12:01", 1): 422,
        ("slow", "02 10:00", 5): "new",
        ("slow", "02 10:31", 5): 422,
        ("theirs", "02 10:00", 1): 404,
        ("nobody", "02 10:00", 1): 404,
        **{("gen", f"02 10:{minute:02}", minute): "new" for minute in range(4, 30)},
    }

    assert send_together(acme, expected) == list(expected.values())
    assert stored(world, "gen", "02 10:00", "02 10:30") == [7, 7, 8, 8, *range(4, 30)]
    assert stored(world, "slow", "02 10:00", "02 11:00") == [5] * 30 + [None] * 30
    assert stored(world, "theirs", "02 10:00", "02 10:01") == [None]


def test_of_rival_values_for_one_minute_only_the_one_that_was_stored_is_acknowledged(world):
    acme = world.add_unit("gen")
    world.advance("02 12:00")

    answers = send_together(acme, [("gen", "02 10:00", power_w) for power_w in range(12)])

    assert sorted(map(str, answers)) == ["409"] * 11 + ["new"]
    assert stored(world, "gen", "02 10:00", "02 10:01") == [answers.index("new")]


def test_a_meter_that_is_remembered_takes_its_new_length_of_reading_at_once(world):
    acme = world.add_unit("gen")
    world.advance("02 12:00")
    assert world.send("gen", "02 10:00", [1]).new == 1
    unit = world.admin.get("/declarations/v1/units/gen")
    changed = {name: value for name, value in unit.items() if name not in ("id", "version")}
    world.admin.put("/declarations/v1/units/gen", changed | {"reading_minutes": 30})
    world.rest()

    assert send_together(acme, [("gen", "02 11:01", 5)]) == [422]
    assert world.send("gen", "02 10:30", [2]).new == 30


def test_a_large_batch_with_one_repeat_or_one_clash_is_taken_whole_or_not_at_all(world):
    world.add_unit("gen")
    world.advance("03 12:00")
    assert world.send("gen", "02 10:00", [-(10**10)] * 300).new == 300
    with refused(409, "give a reason"):
        world.send("gen", "02 14:59", [7] * 300)
    assert stored(world, "gen", "02 14:59", "02 15:01") == [-(10**10), None]

    again = world.send("gen", "02 14:59", [-(10**10)] + [7] * 300)

    assert (again.new, again.unchanged) == (300, 1)
