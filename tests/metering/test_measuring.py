"""Many units are measured together, and each gets the result that it would get alone."""

import pytest

from flexdesk_metering.measuring import jobs
from flexdesk_shared.tables.writing import write_csv
from tests.metering.test_baselines import half_hourly
from tests.world import MW

pytestmark = pytest.mark.services("dispatch", "metering")


def import_units(world, kinds):
    world.add_participant()
    world.add_zone()
    header = ["id", "name", "participant", "zone", "kind", "capacity_mw", "start"]
    rows = [(name, name, "acme", "warwick", kind, 1, "2026-01-01") for name, kind in kinds.items()]
    world.admin.post("/declarations/v1/imports/units", write_csv(header, rows))
    world.rest()
    return world.participant("acme")


@pytest.mark.slow
def test_each_baseline_of_a_batch_is_its_own_units(world):
    world.add_unit("read", kind="demand", reading_minutes=30)
    kinds = dict.fromkeys(["agreed", "fixed", "silent", "mute"], "demand") | {"spare": "standby"}
    owner, units = import_units(world, kinds), "/metering/v1/units"
    world.settlement.put(f"{units}/agreed/baselines/2026-02/agreed", {"power_w": -7, "reason": "X"})
    chosen = {"method": "fixed", "power_w": -5}
    world.settlement.put(f"{units}/fixed/baseline-methods/2026-01", chosen)
    world.advance("23 20:00")
    owner.post(f"{units}/read/files", half_hourly("5 00:00", "23 20:00", lambda _: 100))
    world.advance("23 20:02")

    found = {unit: owner.baseline(unit, "2026-02") for unit in ("read", *kinds)}
    assert {unit: (each.method, each.power_w) for unit, each in found.items()} == {
        "read": ("sampled", -100_000),
        "agreed": ("agreed", -7),
        "fixed": ("fixed", -5),
        "silent": ("sampled", None),
        "mute": ("sampled", None),
        "spare": ("zero", 0),
    }
    assert "0 of 4,500 minutes" in found["mute"].cause


@pytest.mark.slow
def test_events_that_end_together_close_with_their_own_readings_and_only_once(world):
    units = [f"u{number}" for number in range(5)]
    owner = import_units(world, dict.fromkeys(units, "standby"))
    world.advance("12 16:00")
    events = [world.instruct(unit, "restore", minutes=2) for unit in units]
    world.advance("12 16:02")
    for number, unit in enumerate(units):
        batch = {"unit": unit, "start": "2026-01-12T16:01Z", "power_w": [number * MW]}
        owner.post("/metering/v1/readings", batch)
    world.advance("12 17:00")
    # As a replica would that had listed them before another closed them.
    items = [(each["id"], each["unit"]) for each in events]
    world.transact("metering", lambda tx: jobs.close_events.do_many(tx, items))

    closed = [world.room.get(f"/metering/v1/events/{each['id']}") for each in events]
    assert [(each["version"], each["readings_w"]) for each in closed] == [
        (1, [None, number * MW]) for number in range(5)
    ]
