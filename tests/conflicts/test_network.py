"""Sensitivities, outages and studies of the network by itself."""

import json

import pytest
import sqlalchemy as sa

from flexdesk_conflicts.grid.flows import Grid
from flexdesk_conflicts.grid.hierarchy import Hierarchy
from flexdesk_conflicts.grid.models import BaseLoad
from flexdesk_conflicts.grid.sensitivities import sensitivities_of
from flexdesk_conflicts.grid.siting import Siting
from flexdesk_conflicts.network.model_file import read_model
from flexdesk_conflicts.network.tables import network_parts
from flexdesk_shared.bus import copies
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.messages.base import encode_message
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.messages.network import Sensitivities
from tests.conflicts.test_power_flow import API, ring
from tests.world import MW, at, refused

pytestmark = [pytest.mark.services("conflicts"), pytest.mark.filterwarnings("ignore")]


def constraint(branch, *places, **more):
    members = [{"unit": f"u{n}", "location": place} for n, place in enumerate(places)]
    return Constraint(
        id="c", name="C", location="Harbury", branch=branch, resources=members, **more
    )


def shares(bearings):
    return [e.cause or round(float(e.sensitivity), 2) for e in bearings.resources]


def siting(warwick_mw, southam_mw, base_load=()):
    """With that much generation, and no load."""
    document = json.loads(ring())
    loads = document["data"].pop("sym_load")
    document["data"]["sym_gen"] = [
        each | {"p_specified": mw * MW}
        for each, mw in zip(loads, (warwick_mw, southam_mw), strict=True)
    ]
    grid = Grid(read_model(json.dumps(document).encode(), "ring.json"))
    return Siting(grid, Hierarchy(), (), base_load)


@pytest.mark.parametrize("others", [1, 2, 9])
def test_relief_is_against_the_flow_however_many_resources_push_the_other_way(others):
    tie = constraint("tie", "Warwick", *["Southam"] * others)
    assert shares(sensitivities_of(tie, siting(39, 6))) == [0.33] + [-0.33] * others
    assert shares(sensitivities_of(tie, siting(6, 39))) == [-0.33] + [0.33] * others


def test_curtailment_is_no_relief_where_the_flow_that_overloads_runs_the_other_way():
    behind = constraint("tie", "Southam")
    assert shares(sensitivities_of(behind, siting(39, 6))) == [-0.33]
    assert shares(sensitivities_of(behind, siting(9, 6))) == [0.33]


def test_meters_stand_in_for_the_models_generation():
    found = sensitivities_of(constraint("tie", "Warwick", "Southam"), siting(39, 6))
    metered = found.with_outputs({"u0": 0, "u1": 36 * MW}, {"u0": 40 * MW, "u1": 40 * MW})
    assert shares(metered.relieving()) == [-0.33, 0.33]
    assert metered.relieving().flow_w == pytest.approx(12 * MW, rel=0.02)


def test_sensitivities_are_given_ahead_for_each_base_load_while_relief_is_asked_for():
    managed = [{"start": at("12 17:00"), "end": at("12 19:00")}]
    loads = [BaseLoad(location="Warwick", time="17:30", load_mw=70)]
    tie = constraint("tie", "Warwick", "Southam", managed=managed)
    found = sensitivities_of(tie, siting(39, 6, loads), at("12 09:00"))
    signs = [shares(found.at(at(f"12 {clock}")))[0] > 0 for clock in ("17:29", "17:30", "18:00")]
    assert signs == [True, False, True]


def test_outages_and_double_faults_reach_studies_and_sensitivities(world):
    def published():
        world.rest()
        return shares(world.transact("conflicts", lambda tx: copies.get(tx, Sensitivities, "c")))

    west = constraint("west", "Warwick", "Southam")
    record = Record(west.topic, west.key, encode_message(west, at("2 09:00"), ""))
    world.platform.call(world.platform.runtimes["conflicts"].bus.publish([record]))
    with refused(409, "model first"):
        world.room.get(f"{API}/study")
    world.admin.put(f"{API}/network/model", ring(3))
    with refused(422, "row 2", '"north"', "row 3", "one thing twice"):
        world.admin.put(f"{API}/network/double-faults", b"first,second\nwest,north\ntie,TIE\n")
    summary = world.admin.put(f"{API}/network/double-faults", b"first,second\nwest,east\n")
    assert (summary["faults"], summary["double_faults"]) == (6, 1)
    assert {"fault": "west and east", "load_mw": 6} in world.room.get(f"{API}/study")["load_lost"]

    hours = {"start": at("12 10:00"), "end": at("12 12:00")}
    with refused(422, 'no circuit, transformer or busbar "north"'):
        world.room.post(f"{API}/outages", hours | {"element": "north"})
    outage = world.room.post(f"{API}/outages", hours | {"element": "east"})
    assert published() == [0.67, 0.33]
    world.advance("12 10:30")
    assert published() == [1, 1]
    study = world.room.get(f"{API}/study", faults=False)
    loadings = {each["name"]: round(each["loading_percent"]) for each in study["branches"]}
    assert (study["outages"], loadings) == ("east", {"west": 60, "tie": 30})
    world.room.delete(f"{API}/outages/{outage['id']}")
    assert published() == [0.67, 0.33]
    assert [each["end"] for each in world.room.items(f"{API}/outages")] == ["2026-01-12T10:30:00Z"]


@pytest.mark.slow
def test_a_model_that_the_last_release_stored_is_read_again_from_its_file(world):
    from tests.conflicts.test_engines import spur, written

    def as_stored_then(content):
        update = sa.update(network_parts).values(content=content, read_stamp=None)
        world.transact("conflicts", lambda tx: tx.run(update))
        world.rest()
        return world.admin.get(f"{API}/network")

    world.admin.put(f"{API}/network/model", ring())
    kept = as_stored_then(written(spur(9000)))
    assert kept["buses"] == 3
    assert "as an earlier release read it" in kept["notes"][0]
    fresh = as_stored_then(written(spur()))
    assert (fresh["buses"], fresh["engine"], fresh["notes"]) == (2, "lightsim2grid", [])
