"""What is resolved with no person, and what must wait for one."""

import json
import random

import numpy as np
import pytest

from flexdesk_shared.gbtime import Span
from tests.conflicts.days import Monday
from tests.conflicts.files import DOWN, UP, brief, found, ours, theirs
from tests.world import at

pytestmark = pytest.mark.filterwarnings("ignore")


def network(loads_mw, circuits, ohms=None):
    """The first bus is the source. Each circuit is rated 10 MVA."""
    number = {name: n for n, name in enumerate(loads_mw)}
    line = {"from_status": 1, "to_status": 1, "r1": 0.01, "c1": 0, "tan1": 0}
    line["i_n"] = 10e6 / 33e3 / 3**0.5
    data = {
        "node": [{"id": n, "name": name, "u_rated": 33e3} for name, n in number.items()],
        "line": [
            {"id": 100 + n, "name": f"cable {n}", "from_node": number[a], "to_node": number[b]}
            | {"x1": ohms[n] if ohms else 0.01, **line}
            for n, (a, b) in enumerate(circuits)
        ],
        "source": [{"id": 200, "node": 0, "status": 1, "u_ref": 1, "sk": 1e20}],
        "sym_load": [
            {"id": 300 + n, "node": n, "status": 1, "type": 0}
            | {"p_specified": loads_mw[name] * 1e6, "q_specified": 0}
            for name, n in number.items()
        ],
    }
    document = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}}
    return json.dumps(document | {"data": data}).encode()


def cable(load_mw):
    return network({"Harbury": 0, "Warwick": load_mw}, [("Harbury", "Warwick")])


def with_a_spare(model=None, mw=1, **terms):
    monday = Monday(model, **terms)
    monday.window("gen", mw=mw)
    monday.spare("spare", mw=mw)
    return monday


@pytest.mark.parametrize("scenario", ["BAU", "EMN"])
def test_the_dso_never_gives_way_into_an_overload(scenario):
    monday = with_a_spare(cable(11), mw=2)
    monday.receive(theirs("battery", mw=3, scenario=scenario))
    (finding,) = monday.settle()
    assert (finding.state, finding.alert, monday.withdrawn) == ("waiting", True, [])
    assert "cable 0 at 140% of its rating" in finding.alert_because
    assert [each.unit for each in finding.alternatives] == ["spare"]


@pytest.mark.parametrize(("load_mw", "gone"), [(5, ["b"]), (6.2, ["a", "b"]), (7.5, [])])
def test_with_a_model_it_gives_up_what_ends_the_overload_or_else_nothing(load_mw, gone):
    monday = Monday(cable(load_mw))
    monday.window("a", mw=1.2, direction="demand_up")
    monday.window("b", mw=1.5, direction="demand_up")
    monday.spare("spare", mw=5, direction="demand_up")
    monday.receive(theirs("battery", mw=3.6))
    findings = monday.settle()
    assert monday.withdrawn == gone
    assert any(each.state == "waiting" for each in findings) == (not gone)


def test_the_eso_is_not_told_to_give_up_what_holds_the_network_up():
    monday = Monday(cable(9.5))
    monday.window("gen", direction="demand_up")
    monday.receive(theirs(impact=UP, price=1))
    (finding,) = monday.settle()
    assert (finding.keeps, finding.state) == ("dso", "waiting")
    assert "if the ESO gave way, it would leave cable 0 at 105%" in finding.alert_because


@pytest.mark.parametrize(
    ("now", "sent", "spare_mw", "words"),
    [
        ("8 12:00", "08 12:00", 0, "no other unit"),
        ("8 12:00", "08 12:00", 0.9, "cannot make up the power"),
        ("12 16:01", "12 16:01", 1, "too little time"),
        ("9 12:01", "08 12:00", 1, "more than a day old"),
        ("12 16:00", "11 16:00", 1, None),
    ],
)
def test_giving_way_needs_an_alternative_time_and_a_fresh_file(now, sent, spare_mw, words):
    monday = Monday()
    monday.window("gen")
    if spare_mw:
        monday.spare("spare", mw=spare_mw)
    monday.now = at(now)
    monday.receive(theirs(sent=f"2026-01-{sent}:00.00"))
    (finding,) = monday.settle()
    assert (finding.alert, monday.withdrawn) == (True, [] if words else ["gen"])
    assert (words or "nothing has been accepted in its place") in finding.alert_because


def test_an_alternative_counts_once_and_not_at_all_if_the_eso_holds_it():
    monday = with_a_spare()
    monday.window("other")
    monday.spare("held")
    monday.receive(theirs() + theirs("other") + theirs("held", at="Faraway"))
    waiting = [each for each in monday.settle() if each.state == "waiting" and each.type == 2]
    assert (monday.withdrawn, [each.dso_asset for each in waiting]) == (["gen"], ["other"])


def test_a_margin_notice_needs_no_alternative_and_no_time_and_covers_only_its_own_time():
    monday = Monday()
    monday.window("gen")
    monday.receive(theirs(price=1))
    monday.now = at("12 17:10")
    monday.notices = [Span(at("12 16:00"), at("12 17:00"))]
    assert [each.keeps for each in monday.settle()] == ["dso"]
    monday.notices = [Span(at("12 17:20"), at("12 19:00"))]
    monday.settle()
    assert monday.withdrawn == ["gen"]


@pytest.mark.parametrize(
    "row",
    [
        {"mw": 0},
        {"status": "Rejected"},
        {"status": "canceled"},
        {"status": "withdrawn", "mw": None},
    ],
)
def test_a_row_that_is_no_service_clashes_with_nothing_and_replaces_what_came_before(row):
    assert found(ours(), theirs(**row)) == []
    assert found(ours(), theirs() + theirs(id=2, **row)) == []
    assert found(ours(**row), theirs()) == []


def test_under_5_percent_on_another_asset_is_only_reported():
    def outcome(asset, mw, **more):
        return brief(found(ours(mw=2), theirs(asset, mw=mw, **more)))[0][2:]

    assert (
        outcome("battery", 0.099) == outcome("battery", 0.099, scenario="EMN") == ("report", None)
    )
    assert outcome("battery", 0.1) == outcome("gen", 0.001) == ("resolve", "eso")


@pytest.mark.parametrize(
    ("eso_mw", "gone"),
    [([0.5], ["one"]), ([2], ["three"]), ([5.5], ["five", "one"]), ([2, 1], ["three"])],
)
def test_with_no_model_it_gives_up_as_many_mw_as_the_eso_has(eso_mw, gone):
    monday = Monday()
    for name, mw in {"one": 1, "three": 3, "five": 5}.items():
        monday.window(name, mw=mw)
    monday.spare("spare", mw=20)
    monday.receive([theirs(f"e{mw}", at="Berkswell", mw=mw)[0] for mw in eso_mw])
    findings = monday.settle()
    assert monday.withdrawn == gone
    assert {each.state for each in findings if each.dso_asset not in gone} == {"reported"}


def test_an_alternative_is_not_given_up_in_its_turn_and_ends_the_alert():
    monday = with_a_spare()
    monday.spare("third")
    monday.receive(theirs("battery"))
    monday.settle()
    monday.window("spare")
    assert [each.alert for each in monday.settle()] == [False, False]
    assert monday.withdrawn == ["gen"]


def test_a_window_is_offered_back_once_every_service_that_it_gave_way_to_has_gone():
    monday = with_a_spare()
    monday.receive(theirs("a", mw=0.5) + theirs("b", mw=0.5))
    monday.settle()
    monday.receive(theirs("a", status="cancelled"))
    assert [each.offered_back for each in monday.settle()] == [[], []]
    monday.receive(theirs("b", mw=0))
    (offer,) = (each for each in monday.settle() if each.offered_back)
    assert (offer.alert, offer.offered_back[0].window) == (True, monday.diary.windows[0].id)


@pytest.mark.parametrize(
    ("load_mw", "dso_mw", "eso", "expected"),
    [
        (9, 0, theirs("b", mw=5), ("conflict", 3, 140)),
        (12.2, 2, theirs("b", mw=5), ("conflict", 3, 152)),
        (12.2, 2, theirs("b", mw=0.11), ("conflict", 3, 103)),
        (9.95, 2, theirs("gen", mw=3, kind="balancing mechanism"), ("conflict", 2, 110)),
        (12.2, 2, theirs("b", mw=0.09), ("headroom", None, 103)),
        (9, -2, [], ("conflict", None, 110)),
    ],
)
def test_each_overload_that_can_be_seen_raises_an_alert(load_mw, dso_mw, eso, expected):
    monday = Monday(cable(load_mw))
    if dso_mw:
        monday.window("gen", mw=abs(dso_mw), direction="demand_down" if dso_mw > 0 else "demand_up")
    if eso:
        monday.receive(eso)
    monday.settle()
    (finding,) = (each for each in monday.records if each.alert)
    assert (finding.kind, finding.type, round(finding.evidence.with_both)) == expected


def random_day(chance):
    places = [f"P{n}" for n in range(chance.randint(2, 6))]
    names = ["GSP", *places]
    circuits = [(chance.choice(names[: n + 1]), place) for n, place in enumerate(places)]
    parents = "".join(f"{place},{parent}\n" for parent, place in circuits)
    circuits += [chance.sample(names, 2) for _ in range(chance.randint(0, 3))]
    loads = {"GSP": 0} | {each: chance.uniform(-6, 18) / len(places) for each in places}
    model = network(loads, circuits, [chance.uniform(0.05, 0.5) for _ in circuits])
    monday = Monday(model, f"node,parent\nGSP,\n{parents}".encode())
    ways, sites = ("demand_down", "demand_up"), {}
    for place, way in ((place, way) for place in places for way in ways):
        monday.spare(f"spare-{place}-{way}", place, 20, way)
    for name in (f"u{n}" for n in range(chance.randint(1, 6))):
        sites[name] = chance.choice(places)
        monday.window(name, sites[name], round(chance.uniform(0.2, 3), 2), chance.choice(ways))
    sites |= {f"e{n}": chance.choice(places) for n in range(4)}
    for name in chance.sample(sorted(sites), chance.randint(1, 4)):
        terms = {"mw": round(chance.uniform(0.05, 4), 2), "price": chance.choice([1, 900, 900])}
        terms |= {
            "impact": chance.choice([UP, DOWN]),
            "scenario": chance.choice(["BAU"] * 5 + ["EMN"]),
        }
        monday.receive(theirs(name, at=sites[name], **terms))
    return monday


def loadings(monday, without=()):
    """Of every branch under every fault, straight from the engine."""
    grid, day = monday.network.siting.grid, monday.day
    services = [*day.dso, *(each for each in day.eso if each.asset not in without)]
    injections = tuple((grid.bus(e.location), e.sign * float(e.power_mw) * 1e6) for e in services)
    return np.nan_to_num(grid.under_every_fault(injections).loading)


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 130), marks=pytest.mark.slow)])
def test_no_automatic_step_leaves_a_branch_more_overloaded_and_no_overload_is_quiet(seeds):
    steps, held_back = {"dso": 0, "eso": 0}, 0
    for seed in seeds:
        monday, told_to_go = random_day(random.Random(seed)), set()
        first = loadings(monday)
        while told := monday.step():
            told_to_go |= {each.eso_asset for each in told if each.keeps == "dso"}
            for record in (each for each in told if each.keeps):
                steps[record.keeps] += 1
            # Whether the ESO does as it was told or not. Each step may add a hundredth of a point.
            for after in (loadings(monday), loadings(monday, told_to_go)):
                assert not ((after > 100) & (after > first + 0.05)).any(), seed
        held_back += any("gave way, it would" in (e.alert_because or "") for e in monday.records)
        alone = np.nan_to_num(monday.network.siting.grid.under_every_fault().loading)
        left = loadings(monday)
        if (left[0] > 100).any() or ((left > 100) & (left > alone + 2)).any():
            assert any(each.alert for each in monday.records), seed
    assert min(*steps.values(), held_back) >= 2, "the schedules must try both outcomes"
