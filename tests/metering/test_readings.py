import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_metering.readings.series import MISSING, pack, unpack
from flexdesk_shared import limits
from tests.metering.test_meter_files import minutes
from tests.world import MW, at, refused, stamp

pytestmark = pytest.mark.services("metering")
UNIT = "/metering/v1/units/gen"
BATCH = "/metering/v1/readings"


@pytest.fixture
def owner(world):
    client = world.add_unit()
    world.advance("13 18:00")
    return client


def stored(client, start="13 17:00", end="13 17:04", unit=UNIT):
    return client.get(f"{unit}/readings", start=at(start), end=at(end))["power_w"]


def counts(answer):
    answer = dict(answer.get("stored", answer) if isinstance(answer, dict) else answer)
    return answer["new"], answer["unchanged"], answer["corrected"]


def test_the_same_data_again_changes_nothing_whichever_way_it_comes(world, owner):
    assert counts(owner.post(f"{UNIT}/readings", {"start": at("13 17:00"), "power_w": 1000})) == (
        1,
        0,
        0,
    )
    assert counts(world.send("gen", "13 17:00", [1000, 2000])) == (1, 1, 0)
    file = minutes(1, 2, 3).encode()
    assert counts(owner.post(f"{UNIT}/files", file, preview=True)) == (1, 2, 0)
    assert counts(owner.post(f"{UNIT}/files", file)) == (1, 2, 0)
    assert counts(owner.post(f"{UNIT}/files", file)) == (0, 3, 0)
    assert counts(world.send("gen", "13 17:02", [3000, 4000])) == (1, 1, 0)
    world.advance("15 00:00")
    assert (
        world.transact(
            "metering", lambda tx: tx.connection.fetchval("select count(*) from readings")
        )
        == 0
    )
    assert counts(world.send("gen", "13 17:03", [4000])) == (0, 1, 0)
    assert stored(owner) == [1000, 2000, 3000, 4000]


@pytest.mark.parametrize("packed", [False, True])
def test_a_different_value_needs_a_reason_and_the_old_one_is_kept(world, owner, packed):
    world.send("gen", "13 17:00", [1000, 2000])
    world.advance("15 00:00" if packed else "13 19:00")
    with refused(409, "power_w[1]", "stored as 2000 W, not 5 W", "give a reason"):
        world.send("gen", "13 17:00", [1000, 5, 6])
    with refused(409, "the file row 3"):
        owner.post(f"{UNIT}/files", minutes(1, 9, 9).encode())
    assert stored(owner) == [1000, 2000, None, None]
    assert counts(world.send("gen", "13 17:00", [1000, 5, 6], reason="A bad ratio")) == (1, 1, 1)
    owner.delete(f"{UNIT}/readings", start=at("13 17:00"), end=at("13 17:01"), reason="A test")
    assert stored(owner) == [None, 5, 6, None]
    changes = world.settlement.items(f"{UNIT}/corrections")
    assert [(c["start"], c["old_w"], c["new_w"], c["reason"]) for c in changes] == [
        ([stamp("13 17:01")], [2000], [5], "A bad ratio"),
        ([stamp("13 17:00")], [1000], [None], "A test"),
    ]


def test_a_faulty_batch_names_its_item_and_stores_nothing(world, owner):
    world.add_unit("theirs", "rival")
    world.rest()
    good = {"unit": "gen", "start": [stamp("13 17:00"), stamp("13 17:01")], "power_w": [1, 2]}
    faults = [
        ({"unit": ["gen", "nobody"]}, 404, ["[1]", 'no unit "nobody"']),
        ({"unit": ["gen", "theirs"]}, 404, ["[1]", 'no unit "theirs"']),
        ({"start": [stamp("13 17:00"), "2026-01-13T17:01:00"]}, 422, ["start[1]", "offset"]),
        ({"start": [stamp("13 17:00"), stamp("13 18:01")]}, 422, ["[1]", "in the future"]),
        ({"start": [stamp("13 17:00"), "2026-01-13T17:01:30Z"]}, 422, ["start[1]", "whole minute"]),
        ({"start": stamp("13 17:00")}, 422, ["[1]", "second value", "[0]"]),
        ({"power_w": [1, float("nan")]}, 422, ["power_w[1]"]),
        ({"power_w": [1, True]}, 422, ["power_w[1]"]),
        ({"power_w": [1, 10**12]}, 422, ["power_w[1]"]),
        ({"power_w": [1]}, 422, ["start has 2 items, and power_w 1"]),
        ({"power_kw": [1, 2]}, 422, ["power_kw", "no such field"]),
        ({"power_w": [1] * (limits.BATCH_READINGS + 1)}, 422, ["at most 50000"]),
        ({"reason": "x" * limits.BATCH_BYTES}, 413, ["8 MiB"]),
    ]
    for change, status, words in faults:
        with refused(status, *words):
            owner.post(BATCH, good | change)
    assert stored(owner) == [None] * 4


def test_a_half_hourly_reading_stands_for_each_of_its_minutes(world):
    owner = world.add_unit(reading_minutes=30)
    world.advance("13 18:00")
    with refused(422, "30-minute periods"):
        world.send("gen", "13 17:10", [5])
    with refused(422, "in the future"):
        world.send("gen", "13 18:00", [5])
    with refused(422, "registered for 30"):
        owner.post(f"{UNIT}/files", minutes(1, 2).encode())
    world.send("gen", "13 17:00", [5])
    owner.post(f"{UNIT}/files", b"time,kWh\n2026-01-13 17:30,4")
    assert stored(owner, "13 17:00", "13 18:00") == [5] * 30 + [8000] * 30


def test_a_demand_units_file_is_import_and_one_that_looks_otherwise_is_refused(world):
    owner = world.add_unit(kind="demand")
    world.advance("13 18:00")
    with refused(422, "sign looks wrong", "add sign="):
        owner.post(f"{UNIT}/files", minutes(-900, -800).encode())
    owner.post(f"{UNIT}/files", minutes(-900, -800).encode(), sign="export")
    assert counts(owner.post(f"{UNIT}/files", minutes(900, 800, 700).encode())) == (1, 2, 0)
    assert stored(owner) == [-900_000, -800_000, -700_000, None]


def test_test_readings_are_explained_and_never_stored(world, owner):
    batch = {"unit": "gen", "start": at("13 17:00"), "power_w": [-MW]}
    assert owner.post("/metering/v1/test-readings", batch)[0]["meaning"] == "importing 1 MW"
    assert stored(owner) == [None] * 4


@given(
    st.sampled_from([1, 5, 30, 60]),
    st.lists(
        st.integers(-limits.POWER_W, limits.POWER_W) | st.just(MISSING), min_size=1, max_size=9
    ),
)
def test_a_packed_day_unpacks_to_itself(step, some):
    day = np.repeat(np.resize(np.array(some), 1440 // step), step)
    assert (unpack(pack(day)) == day).all()
