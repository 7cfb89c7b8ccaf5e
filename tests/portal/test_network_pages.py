"""The network's pages, and what the control room sees of the watched market."""

import re

import pytest

from tests.conflicts.test_power_flow import ring
from tests.lfm.market import clear, open_example
from tests.lfm.test_watch import live
from tests.world import MW


@pytest.mark.services("conflicts")
def test_a_model_is_imported_studied_and_given_an_outage(site, world):
    admin, room = site.visitor("boss", "admin"), site.visitor("room", "control_room")
    assert "not power-grid-model JSON" in admin.says(
        "network/files", part="model", file="a,b", status=422
    )
    model = ring(5.5).replace(b"west", b"<b>west").decode()
    assert "Single faults studied 6" in admin.says("network/files", part="model", file=model)
    study = room.reads("network/study?faults=true")
    assert re.search(r"<b>west 55.\d% 110.\d% east out Overloaded", study)
    assert "0.94 to 1.06 Within limits" in study
    hours = {"start": "2026-01-02T08:00", "end": "2026-01-02T18:00"}
    assert "no circuit" in room.says("network/outages", hours, element="north", status=422)
    assert "east is out" in room.says("network/outages", hours, element="east")
    assert "with east out" in room.reads("network/study")
    (outage,) = world.room.items("/conflicts/v1/outages")
    assert "Nothing is out" in room.says(f"network/outages/{outage['id']}/end")


@pytest.mark.slow
def test_the_control_room_asks_for_more_relief_and_lets_a_barred_resource_back(site, world):
    open_example(world, approach="fund", least_participants=2)
    clear(world)
    live(world, "12 12:00", 3, gas=1_100_000)
    room = site.visitor("room", "control_room")
    hours = {"start": "2026-01-12T12:03", "end": "2026-01-12T12:30"}
    room.send("market/constraints/grid/relief", hours, relief_w="3.5")
    world.rest()
    assert "against a set-point of 0.1 MW" in room.reads("market")
    assert "grid is short of relief by 0.5" in room.reads("dispatch")
    assert "This unit was barred" in site.visitor("gas").reads("market")
    assert "gas is back in the market" in room.says("market/resources/gas/reinstate")
    world.rest()
    assert world.room.get("/lfm/v1/constraints/grid/set-points")["gas"] < MW
    assert "short of relief" not in room.reads("dispatch")
