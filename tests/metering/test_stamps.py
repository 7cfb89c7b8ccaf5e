"""For any reading, one can tell who sent it and when."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_metering.readings import stamps
from flexdesk_shared.gbtime import MINUTE
from tests.metering.test_gathering import post_together
from tests.metering.test_meter_files import minutes
from tests.metering.test_readings import BATCH, UNIT, counts, stored
from tests.world import at, stamp

services = pytest.mark.services("metering")
MORNING = stamps.stamp_of(7, at("13 00:00"))


def receipts(client, start="13 17:00", end="13 17:10"):
    found = client.get(f"{UNIT}/receipts", start=at(start), end=at(end))
    return [(r["start"][11:16], r["end"][11:16], r["sent_by"], r["sent_at"]) for r in found]


@given(st.lists(st.tuples(st.integers(-(2**20), 2**20), st.integers(0, 2**27)), min_size=1))
def test_packed_stamps_unpack_to_themselves(parts):
    day = np.resize([(sender << 32) + minute for sender, minute in parts], 1440)
    assert (stamps.unpack(stamps.pack(day)) == day).all()
    assert stamps.parts_of(int(day[0])) == parts[0]


def test_a_day_of_stamps_takes_a_few_bytes_however_its_readings_came():
    each = np.arange(1440)
    assert len(stamps.pack(MORNING + 0 * each)) == len(stamps.pack(MORNING + each)) == 21
    assert len(stamps.pack(MORNING + each // 5 * 5)) < 100


@services
def test_each_way_of_sending_leaves_a_receipt_that_outlasts_packing(world):
    owner, team = world.add_unit(), world.settlement
    made = owner.post("/declarations/v1/credentials", {"name": "Second", "participant": "acme"})
    second = type(owner)(owner.url, made["client_id"], made["client_secret"])
    world.advance("13 18:00")
    owner.post(f"{UNIT}/files", minutes(1, 2).encode())
    second.post(f"{UNIT}/readings", {"start": at("13 17:02"), "power_w": 3})
    world.advance("13 18:05")
    post_together(owner, [(BATCH, {"unit": "gen", "start": stamp("13 17:03"), "power_w": [4]})])
    team.send_readings([("gen", at("13 17:01"), 9)], reason="The check meter")
    sent = receipts(owner)
    first, _, other, _ = names = [name for _, _, name, _ in sent]
    assert (names[3], other, len(set(names))) == (first, made["client_id"], 3)
    assert [(start, end, when) for start, end, _, when in sent] == [
        ("17:00", "17:01", stamp("13 18:00")),
        ("17:01", "17:02", stamp("13 18:05")),
        ("17:02", "17:03", stamp("13 18:00")),
        ("17:03", "17:04", stamp("13 18:05")),
    ]
    world.advance("15 00:00")
    second.send_readings([("gen", at("13 17:04"), 5)])
    second.post(f"{UNIT}/files", b"time,kW\n2026-01-13 17:05,6\n2026-01-13 17:06,7")
    world.advance("15 00:10")
    assert receipts(team) == [*sent, ("17:04", "17:07", other, stamp("15 00:00"))]
    second.close()


@services
@pytest.mark.parametrize("now", ["13 18:00", "16 00:00"])
def test_a_participant_cannot_overwrite_or_refill_what_the_team_entered(world, now):
    owner, team, start = world.add_unit(), world.settlement, at("13 17:00")
    world.advance(now)
    world.send("gen", start, [1000, 2000])
    team.send_readings([("gen", start, 5), ("gen", start + 3 * MINUTE, 8)], reason="Check meter")
    team.delete(f"{UNIT}/readings", start=start + MINUTE, end=start + 2 * MINUTE, reason="Wrong")

    refill = owner.post(f"{UNIT}/readings", {"start": start + MINUTE, "power_w": 2000})
    assert (counts(refill), "its entry stands" in refill["warnings"][0]) == ((1, 0, 0), True)
    assert counts(world.send("gen", start, [1000], reason="Ours")) == (0, 0, 1)
    owner.delete(f"{UNIT}/readings", start=start, end=start + MINUTE, reason="Ours")
    file = minutes(1, 2, 3, 4).encode()
    assert counts(owner.post(f"{UNIT}/files", file, reason="Ours")) == (2, 0, 2)
    assert stored(owner) == [5, None, 3000, 8]

    world.rest()
    (change,) = team.items("/metering/v1/reading-changes")
    assert (change["cause"], change["state"], change["count"]) == ("overwrite", "waiting", 3)
    decision = {"version": change["version"], "outcome": "released", "reason": "They are right"}
    team.post(f"/metering/v1/reading-changes/{change['id']}/decision", decision)
    assert stored(owner) == [1000, 2000, 3000, 4000]
