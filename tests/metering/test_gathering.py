"""Requests that arrive together share a transaction, and each keeps its own answer."""

import asyncio

import httpx
import pytest
from structlog.testing import capture_logs

from flexdesk_metering.readings import actions
from flexdesk_metering.readings.gathering import Gatherer, OfferedBatch
from flexdesk_metering.readings.models import Batch
from flexdesk_shared.auth.caller import Caller
from tests.world import at, refused, stamp

pytestmark = pytest.mark.services("metering")


def post_together(client, requests):
    async def send():
        headers = {"Authorization": f"Bearer {client.token()}"}
        async with httpx.AsyncClient(headers=headers, trust_env=False, timeout=60) as http:
            return await asyncio.gather(
                *(http.post(client.address_of(path), json=body) for path, body in requests)
            )

    return [each.json() if each.is_success else each.status_code for each in asyncio.run(send())]


def send_together(client, readings):
    requests = [
        (f"/metering/v1/units/{unit}/readings", {"start": stamp(start), "power_w": power_w})
        for unit, start, power_w in readings
    ]
    return [
        answer if isinstance(answer, int) else max(answer, key=answer.get)
        for answer in post_together(client, requests)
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


@pytest.mark.parametrize(
    ("odd_one", "answer"),
    [
        ((["slow", "b"], "02 11:00", [5, 6]), {"new": 31, "unchanged": 0, "corrected": 0}),
        ((["b", "b"], "02 11:00", [6, 6]), {"new": 1, "unchanged": 0, "corrected": 0}),
        ((["a", "b"], "02 09:59", [1, 6]), {"new": 1, "unchanged": 1, "corrected": 0}),
        ((["a", "b"], "02 09:59", [2, 6]), 409),
        ((["a", "b"], "02 12:05", [2, 6]), 422),
        ((["theirs", "b"], "02 11:00", [2, 6]), 404),
    ],
)
def test_each_batch_of_a_crowd_is_taken_whole_or_not_at_all_whatever_the_others_hold(
    world, odd_one, answer
):
    acme = world.add_unit("a")
    world.add_unit("b")
    world.add_unit("slow", reading_minutes=30)
    world.add_unit("theirs", participant="other")
    world.advance("02 12:00")
    world.send("a", "02 09:59", [1])
    batches = [(["a", "b"], f"02 10:{minute:02}", [minute, -minute]) for minute in range(20)]
    batches.insert(10, odd_one)
    bodies = [{"unit": units, "start": stamp(start), "power_w": w} for units, start, w in batches]

    answers = post_together(acme, [("/metering/v1/readings", body) for body in bodies])

    assert answers.pop(10) == answer
    assert answers == [{"new": 2, "unchanged": 0, "corrected": 0}] * 20
    assert stored(world, "a", "02 09:59", "02 10:20") == [1, *range(20)]
    assert stored(world, "b", "02 09:00", "02 12:30").count(6) == isinstance(answer, dict)


def test_batches_in_one_transaction_keep_to_their_own_participants_units(world):
    world.add_unit("a")
    world.add_unit("theirs", participant="other")
    world.advance("02 12:00")
    batches = world.platform.runtimes["metering"].worker(Gatherer).batches

    def offered(minute, *owners):
        async def offer():
            sent = (Batch(unit=unit, start=at(minute), power_w=[1]) for unit in ("a", "theirs"))
            callers = (Caller(name, "participant", name) for name in owners)
            return await asyncio.gather(*map(batches.offer, map(OfferedBatch, callers, sent)))

        return world.platform.call(offer())

    assert offered("02 10:00", "acme", "other") == [1, 1]
    assert offered("02 10:01", "acme", "acme") == [0, 0]
    assert stored(world, "theirs", "02 10:00", "02 10:02") == [1, None]


@pytest.mark.parametrize(("error", "level"), [(KeyError, "error"), (ConnectionError, "warning")])
def test_a_failure_of_a_quick_path_is_logged_and_loses_nothing(world, monkeypatch, error, level):
    async def fail(*args):
        raise error

    acme = world.add_unit("gen")
    world.advance("02 12:00")
    monkeypatch.setattr(actions, "store_those_that_are_new", fail)
    monkeypatch.setattr(actions, "store_all_as_new", fail)
    with capture_logs() as lines:
        assert send_together(acme, [("gen", "02 10:00", 7)]) == ["new"]
        batch = {"unit": "gen", "start": stamp("02 10:01"), "power_w": [8]}
        assert post_together(acme, [("/metering/v1/readings", batch)])[0]["new"] == 1
    assert stored(world, "gen", "02 10:00", "02 10:02") == [7, 8]
    assert [each["log_level"] for each in lines if "quick path" in each["event"]] == [level] * 2
