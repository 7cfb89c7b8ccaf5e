"""The four studies."""

import json
from uuid import uuid4

import pytest

from flexdesk_conflicts.detection.by_power_flow import ByPowerFlow
from flexdesk_conflicts.grid.flows import Grid
from flexdesk_conflicts.grid.models import BaseLoad, Outage
from flexdesk_conflicts.grid.siting import Siting
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_conflicts.network.model_file import read_model
from flexdesk_shared.bus import copies
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.errors import Refusal
from flexdesk_shared.messages.base import encode_message
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.messages.network import Sensitivities
from tests.conflicts.files import HIERARCHY, UP, brief, found, ours, table, theirs
from tests.world import at, refused

pytestmark = [pytest.mark.services("conflicts"), pytest.mark.filterwarnings("ignore")]
API = "/conflicts/v1"


def ring(load_mw=5.0, spur=False):
    """Harbury feeds Warwick and Southam round a ring of 10 MVA circuits, each with that load."""
    buses = {"Harbury": 1, "Warwick": 2, "Southam": 3}
    line = {"from_status": 1, "to_status": 1, "r1": 0.1, "x1": 0.2, "c1": 0, "tan1": 0}
    line["i_n"] = 10e6 / 33e3 / 3**0.5
    ends = {"west": (1, 2), "east": (1, 3)} | ({} if spur else {"tie": (2, 3)})
    load = {"status": 1, "type": 0, "p_specified": load_mw * 1e6, "q_specified": 0}
    data = {
        "node": [{"id": n, "name": name, "u_rated": 33e3} for name, n in buses.items()],
        "line": [
            {"id": 10 + n, "name": name, "from_node": a, "to_node": b, **line}
            for n, (name, (a, b)) in enumerate(ends.items())
        ],
        "source": [{"id": 20, "node": 1, "status": 1, "u_ref": 1, "sk": 1e20}],
        "sym_load": [{"id": 30 + n, "node": n, **load} for n in (2, 3)],
    }
    document = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}}
    return json.dumps(document | {"data": data}).encode()


def studied(dso, eso, model, base_load=()):
    grid, hierarchy = Grid(read_model(model, "ring.json")), read_hierarchy(HIERARCHY, "tree")
    findings = found(dso, eso, power_flow=ByPowerFlow(Siting(grid, hierarchy, (), base_load)))
    doubts = [each.summary for each in findings if each.kind == "inconclusive"]
    return [each for each in findings if each.kind != "inconclusive"], "; ".join(doubts)


def test_power_flow_finds_a_conflict_between_siblings_that_the_hierarchy_misses():
    dso, eso = ours(mw=2), theirs("battery", at="Southam", mw=2)
    assert found(dso, eso) == []
    (finding,), _ = studied(dso, eso, ring(5.5))
    assert (*brief([finding]), finding.basis) == (("conflict", 3, "resolve", "eso"), "power_flow")
    seen = finding.evidence
    assert {seen.branch, seen.fault} == {"west", "east"}
    loadings = [seen.alone, seen.with_dso, seen.with_eso, seen.with_both]
    assert loadings == pytest.approx([110, 90, 130, 110], abs=0.5)
    assert (seen.dso_benefit, seen.eso_benefit) == pytest.approx((20, -20), abs=0.2)


def test_less_headroom_is_no_conflict_even_where_the_hierarchy_sees_one():
    dso, eso = ours(), theirs("battery")
    assert found(dso, eso)[0].kind == "conflict"
    assert brief(studied(dso, eso, ring(3))[0]) == [("headroom", 3, "report", None)]


def test_two_services_that_relieve_one_overload_are_a_synergy():
    findings, _ = studied(ours(), theirs("battery", impact=UP, at="Southam"), ring(5.5))
    assert brief(findings) == [("synergy", 3, "report", None)]


def test_the_base_load_of_each_half_hour_stands_in_for_the_models():
    ends = ["17:30", "18:00", "18:30"]
    loads = [
        BaseLoad(location="Warwick", time="17:30", load_mw=8),
        BaseLoad(location="Warwick", time="18:00", load_mw=8),
        BaseLoad(location="Warwick", start=at("12 18:00"), load_mw=1),
    ]
    findings, _ = studied(ours(mw=2, ends=ends), theirs("b", mw=2, ends=ends), ring(3), loads)
    assert [each.kind for each in findings] == ["headroom", "conflict", "headroom"]


def test_a_study_that_does_not_converge_says_so_and_is_no_pass():
    assert studied(ours(), theirs("b"), ring(spur=True))[1] == ""
    findings, doubts = studied(ours(), theirs("b", mw=9000), ring())
    assert "the ESO's services did not converge" in doubts
    assert [(each.kind, each.basis) for each in findings] == [("conflict", "hierarchy")]


def test_a_service_that_takes_a_voltage_outside_its_limits_is_reported():
    weak = ring(3).replace(b'"r1": 0.1', b'"r1": 6')
    assert studied([], theirs("b", mw=0.1), ring(3))[0] == []
    (finding,), _ = studied([], theirs("b", mw=2), weak)
    assert (finding.kind, finding.location) == ("headroom", "busbar Warwick")
    assert "under a fault on west, outside its voltage limits of 0.94 to 1.06" in finding.summary


def test_an_outage_is_studied_in_the_half_hours_that_it_touches():
    grid, hierarchy = Grid(read_model(ring(4), "ring.json")), read_hierarchy(HIERARCHY, "tree")
    tie = Outage(id=uuid4(), added_by="", element="tie", start=at("12 17:40"), end=at("12 17:45"))
    by_flow = ByPowerFlow(Siting(grid, hierarchy, outages=[tie]))
    eso = theirs("b", mw=7, ends=["17:30", "18:00"])
    intact, radial = (found([], [row], power_flow=by_flow)[0].evidence for row in eso)
    assert [round(each.with_both) for each in (intact, radial)] == [150, 110]
    assert (radial.voltage.bus, radial.voltage.outside_limits) == ("Warwick", False)


def test_type_4_by_power_flow_counts_the_load_that_is_already_there():
    dso = ours("a", impact="load turn up") + ours("b", impact="load turn up", at="Southam")
    model = ring(4.5).replace(b"Harbury", b"Berkswell")
    assert found(dso, []) == []
    (finding,) = (each for each in studied(dso, [], model)[0] if each.type)
    assert (finding.type, finding.location, finding.dso_assets) == (4, "Berkswell", ["a", "b"])
    assert (finding.evidence.alone, finding.evidence.with_dso) == pytest.approx((90, 110), abs=0.5)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (b"node,parent", "not power-grid-model JSON"),
        (ring().replace(b'"to_node": 3', b'"to_node": 99'), "to_node"),
        (ring().replace(b'"node": 1, "status": 1', b'"node": 1, "status": 0'), "no source"),
        (b'{"data": 7}', "cannot be read"),
    ],
    ids=["table", "loose end", "dead", "nonsense"],
)
def test_a_faulty_model_is_refused_with_its_cause(model, words):
    with pytest.raises(Refusal, match=words):
        read_model(model, "model.json")


def test_the_service_imports_a_model_and_shows_its_evidence(world):
    world.add_unit(capacity_w=2_000_000)
    world.declare("gen", "dynamic", ("12 17:00", "12 17:30", 2_000_000))
    world.accept("gen", "dynamic", "12 17:00", "12 17:30")
    world.admin.put(f"{API}/network/hierarchy", HIERARCHY)
    world.room.post(f"{API}/files", table(theirs("battery", at="Southam", mw=2)))
    with refused(409, "model first"):
        world.admin.put(f"{API}/network/buses", b"location,bus\nSoutham,B3\n")
    summary = world.admin.put(f"{API}/network/model", ring(3).replace(b"Southam", b"B3"))
    assert (summary["buses"], summary["branches"], summary["faults"]) == (3, 3, 6)
    with refused(422, "row 2", "B4"):
        world.admin.put(f"{API}/network/buses", b"location,bus\nSoutham,B4\n")
    world.admin.put(f"{API}/network/buses", b"location,bus\nSoutham,B3\n")
    world.admin.put(f"{API}/network/base-load", b"location,time,load_mw\nSoutham,17:00,8\n")
    world.rest()
    (finding,) = world.room.items(f"{API}/findings", kind="conflict", state="reported")
    assert finding["evidence"]["with_both"] == pytest.approx(110, abs=0.5)

    world.admin.delete(f"{API}/network/model")
    world.rest()
    assert list(world.room.items(f"{API}/findings", state="reported")) == []


def test_a_constraint_gets_its_sensitivities_and_again_when_the_model_changes(world):
    def published():
        world.rest()
        state = world.transact("conflicts", lambda tx: copies.get(tx, Sensitivities, "west"))
        return [each.cause or float(each.sensitivity) for each in state.resources]

    members = [{"unit": name, "location": name} for name in ("Warwick", "Southam", "Atlantis")]
    constraint = Constraint(
        id="west", name="W", location="Harbury", branch="west", resources=members
    )
    record = Record(constraint.topic, constraint.key, encode_message(constraint, at("2 09:00"), ""))
    world.platform.call(world.platform.runtimes["conflicts"].bus.publish([record]))
    assert published() == ["no network model has been imported"] * 3

    world.admin.put(f"{API}/network/model", ring())
    near, far, lost = published()
    assert (near, far) == pytest.approx((2 / 3, 1 / 3), abs=0.002)
    assert "has no bus" in lost
