"""The four types, the matrix and the policies, with no network model."""

import itertools
import random
from dataclasses import replace

import pytest

from flexdesk_conflicts.detection.rules import Setting, detect
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_shared.messages.market import Constraint
from tests.conflicts.files import (
    DOWN,
    HIERARCHY,
    POST_FAULT,
    PRE_FAULT,
    RESTORATION,
    SCHEDULED,
    UP,
    brief,
    entries,
    found,
    ours,
    theirs,
)
from tests.world import at

LOCATIONAL, NON_LOCATIONAL = "post-fault locational", "post-fault non-locational"
CANCELS = "marginal-cost-cancels"


# The ESO's alternative is the dearer in each. The asset is the ESO's; ours is always `gen`.
@pytest.mark.parametrize(
    ("dso_type", "eso_type", "asset", "policy", "outcome"),
    [
        pytest.param(SCHEDULED, "pre-fault", "gen", CANCELS, (2, "resolve", "dso"), id="1"),
        pytest.param(RESTORATION, "pre-fault", "b", None, (3, "dso-first", "dso"), id="2"),
        pytest.param(SCHEDULED, "pre-fault", "b", None, (3, "resolve", "eso"), id="3"),
        pytest.param(PRE_FAULT, "pre-fault", "b", None, (3, "resolve", "eso"), id="4"),
        pytest.param(RESTORATION, NON_LOCATIONAL, "b", None, (3, "control-room", None), id="5"),
        pytest.param(RESTORATION, NON_LOCATIONAL, "gen", None, (2, "control-room", None), id="6"),
        pytest.param(POST_FAULT, "pre-fault", "b", None, (3, "report", None), id="7"),
        pytest.param(POST_FAULT, LOCATIONAL, "b", None, (3, "report", None), id="8"),
        pytest.param(PRE_FAULT, LOCATIONAL, "gen", CANCELS, (2, "resolve", "dso"), id="9"),
    ],
)
def test_the_nine_worked_scenarios(dso_type, eso_type, asset, policy, outcome):
    terms = {"policy": policy} if policy else {}
    findings = found(ours(kind=dso_type), theirs(asset, kind=eso_type), **terms)
    assert brief(findings) == [("conflict", *outcome)]


def test_one_asset_in_one_direction_is_a_synergy_unless_it_is_exclusive():
    dso, eso = (
        ours(mpans="9900001190016"),
        theirs("x", impact="load turn down", mpans=9900001190016),
    )
    assert brief(found(dso, eso)) == [("synergy", 1, "report", None)]
    assert brief(found(dso, eso, exclusive=["GEN"])) == [("conflict", 1, "resolve", "eso")]


@pytest.mark.parametrize(
    ("location", "kinds"),
    [("Warwick", 1), ("harbury", 1), ("Berkswell", 1), ("Southam", 0), ("Rugby", 0)],
)
def test_by_hierarchy_one_location_must_be_at_or_below_the_other(location, kinds):
    assert len(found(ours(), theirs("b", at=location))) == kinds
    assert len(found(ours(at=location), theirs("b"))) == kinds


def test_type_4_is_the_net_of_the_dsos_services_over_a_gsps_limit():
    two = ours("a", mw=6) + ours("b", mw="4.001", at="Southam")
    (finding,) = found(two, [])
    assert (finding.type, finding.location, finding.dso_assets) == (4, "Berkswell", ["a", "b"])
    assert found(ours("a", mw=6) + ours("b", mw=4), []) == []
    assert found(two + ours("c", impact=DOWN), []) == []


def test_a_turn_up_behind_a_managed_constraint_is_reported():
    managed = [{"start": at("12 17:10"), "end": at("12 17:25")}]
    constraints = [Constraint(id="gt1", name="GT1", location="Harbury", managed=managed)]
    eso = theirs("a", impact=UP, ends=["17:30", "18:00"]) + theirs("b")
    (finding,) = found([], eso + theirs("c", impact=UP, at="Rugby"), constraints=constraints)
    assert brief([finding]) == [("conflict", 3, "report", None)]
    assert (finding.dso_asset, finding.eso_asset, finding.end) == ("gt1", "a", at("12 17:30"))


@pytest.mark.parametrize(
    ("policy", "column", "low", "high", "keeper"),
    [
        ("marginal-cost", "price", 1, 2, "high"),
        (CANCELS, "price", 1, 2, "low"),
        ("first-come", "sent", "2026-01-08 12:00:00.01", "2026-01-08 12:00:00.02", "low"),
        ("optionality", "alternatives", 0, 3, "low"),
        ("willingness-to-pay", "willing", -5, 0, "high"),
    ],
)
def test_each_policy_picks_its_side_and_a_tie_goes_to_the_dso(policy, column, low, high, keeper):
    def outcome(dso, eso):
        (finding,) = found(ours(**{column: dso}), theirs(**{column: eso}), policy=policy)
        return finding.keeps or finding.action

    best, worst = (high, low) if keeper == "high" else (low, high)
    assert [outcome(best, worst), outcome(worst, best), outcome(low, low)] == ["dso", "eso", "dso"]
    if column != "sent":
        assert outcome(low, None) == outcome(None, low) == "control-room"


def test_under_emn_the_eso_keeps_its_service_wherever_an_advance_check_reaches():
    def keeps(dso_type, eso_type):
        eso = theirs(kind=eso_type, scenario="EMN", price=None)
        return found(ours(kind=dso_type), eso, policy="dso-first")[0].keeps

    assert {keeps(each, "pre-fault") for each in (PRE_FAULT, POST_FAULT, RESTORATION)} == {"eso"}
    assert keeps(PRE_FAULT, "balancing mechanism") is None
    assert found(ours(), theirs(), policy="dso-first")[0].keeps == "dso"


def test_the_matrix_and_the_products_are_the_operators_data():
    dso, eso = ours(kind=POST_FAULT), theirs(kind="STOR")
    assert brief(found(dso, eso)) == [
        ("conflict", 2, "control-room", None),
        ("unchecked", None, "report", None),
    ]
    terms = {"products": {"stor": LOCATIONAL}, "matrix": {LOCATIONAL: {POST_FAULT: "resolve"}}}
    assert brief(found(dso, eso, **terms)) == [("conflict", 2, "resolve", "eso")]
    assert found(dso, theirs(kind=LOCATIONAL))[0].action == "report"


def test_half_hours_that_follow_with_one_outcome_are_one_finding():
    ends = ["17:30", "18:00", "18:30", "19:30"]
    findings = found(ours(ends=ends), theirs(ends=ends[:2]) + theirs(ends=ends[2:], price=1))
    assert [(f"{each.start:%H:%M}-{each.end:%H:%M}", each.keeps) for each in findings] == [
        ("17:00-18:00", "eso"),
        ("18:00-18:30", "dso"),
        ("19:00-19:30", "dso"),
    ]


def test_a_later_transaction_replaces_or_cancels_whatever_the_order_of_the_rows():
    later = {"id": 2, "sent": "2026-01-09 08:00:00.00"}
    assert found(ours(), theirs(status="Cancelled", **later) + theirs()) == []
    assert [each.keeps for each in found(ours(), theirs(price=1, **later) + theirs())] == ["dso"]


@pytest.mark.parametrize("seed", range(5))
def test_the_indexes_find_just_what_comparing_every_pair_finds(seed):
    chance, hierarchy = random.Random(seed), read_hierarchy(HIERARCHY, "hierarchy")

    def some(make):
        return [
            row
            for asset in chance.sample(range(60), 40)
            for row in make(
                f"a{asset}",
                impact=chance.choice([UP, DOWN]),
                at=chance.choice(hierarchy.nodes).path[-1],
                ends=chance.sample(["17:00", "17:30", "18:00"], 2),
                mw="0.1",
            )
        ]

    dso, eso = entries(some(ours), "dso"), entries(some(theirs), "eso")
    expected = set()
    for one, other in itertools.product(dso, eso):
        paths = [hierarchy.find(each.service.network_location) for each in (one, other)]
        nested, opposed = all(a == b for a, b in zip(*paths, strict=False)), one.sign != other.sign
        if one.start == other.start and (nested or one.asset == other.asset):
            type_ = 3 if one.asset != other.asset else 2 if opposed else 1
            expected.add((one, other, type_, "conflict" if opposed else "synergy"))
    hits = detect(dso, eso, Setting(hierarchy))
    assert {(hit.dso, hit.eso, hit.type, hit.kind) for hit in hits} == expected
    assert len(hits) == len(expected) > 100


def test_5000_services_a_side_are_never_compared_pair_by_pair():
    looks = itertools.count()

    class Watched(frozenset):
        def isdisjoint(self, other):
            next(looks)
            return super().isdisjoint(other)

    sites = range(5000)
    tree = "node,parent\ngsp,\n" + "".join(f"p{site},gsp\n" for site in sites)
    dso = entries([row for site in sites for row in ours(f"d{site}", at=f"p{site}")], "dso")
    eso = entries([row for site in sites for row in theirs(f"e{site}", at=f"p{site}")], "eso")
    watched = [replace(entry, keys=Watched(entry.keys)) for entry in dso]
    hits = detect(watched, eso, Setting(read_hierarchy(tree.encode(), "tree")))
    assert len(hits) == next(looks) == 5000
