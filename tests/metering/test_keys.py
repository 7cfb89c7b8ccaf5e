"""A reading's `Idempotency-Key` holds on the quick path as it does on the usual one."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from flexdesk_metering.readings import actions
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.web.idempotency import Attempt, remember_first_answers
from tests.metering.test_readings import BATCH, UNIT, stored
from tests.world import at, stamp

pytestmark = pytest.mark.services("metering")
NEW = {"new": 1, "unchanged": 0, "corrected": 0}


@pytest.fixture(params=["single", "batch"])
def send(request, world):
    owner = world.add_unit()
    world.advance("13 18:00")
    signed = {"Authorization": f"Bearer {owner.token()}"}

    def post(key, start="13 17:00"):
        path, body = f"{UNIT}/readings", {"start": stamp(start), "power_w": 7}
        if request.param == "batch":
            path, body = BATCH, body | {"unit": "gen", "power_w": [7]}
        return http.post(owner.address_of(path), json=body, headers={"Idempotency-Key": key})

    with httpx.Client(headers=signed, trust_env=False, timeout=60) as http:
        yield post


def test_a_new_key_takes_the_quick_path_and_a_repeat_gets_the_first_answer(
    world, send, monkeypatch
):
    monkeypatch.delattr(actions, "store_rows")
    first, again = send("k"), send("k")
    assert (first.json(), again.content) == (NEW, first.content)
    assert again.headers["content-type"] == first.headers["content-type"]
    assert [each.headers.get("Idempotent-Replayed") for each in (first, again)] == [None, "true"]


def test_a_key_that_was_used_stores_nothing_more(world, send):
    owner = world.owner("gen")
    send("k")
    other = send("k", "13 17:01")
    assert (other.status_code, "different request" in other.text) == (422, True)
    owner.delete(f"{UNIT}/readings", start=at("13 17:00"), end=at("13 17:01"), reason="Wrong")
    assert send("k").json() == NEW
    assert stored(owner) == [None] * 4


def test_of_a_crowd_with_one_key_one_is_stored_and_the_rest_get_its_answer(world, send):
    starts = ["13 17:00", "13 17:01"] * 8
    with ThreadPoolExecutor(16) as pool:
        answers = list(pool.map(send, ["k"] * 16, starts))
    winner = stored(world.owner("gen")).index(7)
    assert stored(world.owner("gen")).count(7) == 1
    assert [each.json() for each in answers[winner::2]] == [NEW] * 8
    assert sum("Idempotent-Replayed" in each.headers for each in answers) == 7
    assert {each.status_code for each in answers[1 - winner :: 2]} == {422}


def test_a_key_that_another_replica_is_working_on_is_left_to_it(world):
    db, attempt = world.platform.runtimes["metering"].db, Attempt("a meter", "k", b"")

    async def race(theirs):
        await attempt.earlier_answer(theirs)
        async with asyncio.timeout(30), db.transaction() as ours:
            await remember_first_answers(ours, [(attempt, b"{}")])

    with pytest.raises(NotAllowed, match="not new"):
        world.transact("metering", race)
