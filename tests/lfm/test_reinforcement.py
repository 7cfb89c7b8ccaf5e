from decimal import Decimal
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_lfm.reinforcement import rules
from flexdesk_lfm.reinforcement.models import Estimate, YearOfCurtailment
from tests.lfm.market import GRID, clear, open_example
from tests.world import MW, refused

pytestmark = pytest.mark.services("metering", "lfm")
MWH = 60 * MW


def estimate(cost=1000, sharing="capacity", **terms):
    return Estimate(**{"years": 10, "worth_per_mwh": 40} | terms, cost=cost, sharing=sharing)


def unit(name, mw):
    return SimpleNamespace(id=name, participant=name, capacity_w=mw * MW)


@pytest.mark.parametrize(("paid", "worth_it"), [("83.29", False), ("83.30", True)])
def test_it_is_worth_building_once_a_year_costs_more_than_the_annuity(paid, worth_it):
    year = YearOfCurtailment(unit="a", payments=Decimal(paid), unpriced=MWH)
    case = rules.case_for(estimate(), [year])
    assert (case.annuity, case.worth_building) == (Decimal("123.29"), worth_it)


def test_with_no_interest_the_annuity_is_an_equal_part():
    assert rules.annuity(estimate(rate=0)) == 100


@pytest.mark.parametrize(
    ("sharing", "amounts"),
    [
        ("prices", ["666.67", "333.33"]),
        ("capacity", ["250", "750"]),
        ("curtailment", ["900", "100"]),
    ],
)
def test_each_way_of_sharing(sharing, amounts):
    years = {
        "a": YearOfCurtailment(unit="a", bau=9 * MWH, mean_price=80),
        "b": YearOfCurtailment(unit="b", bau=MWH, mean_price=40),
    }
    shares = rules.shares_of(estimate(sharing=sharing), [unit("a", 1), unit("b", 3)], years)
    assert [each.amount for each in shares] == [Decimal(each) for each in amounts]


@given(st.decimals("0.01", 10**7, places=2), st.lists(st.integers(1, 50), min_size=1))
def test_the_shares_add_up_to_the_cost(cost, sizes):
    units = [unit(f"u{number}", mw) for number, mw in enumerate(sizes)]
    assert sum(each.amount for each in rules.shares_of(estimate(cost), units, {})) == cost


def proposed(world):
    open_example(world)
    terms = {"cost": 90, "years": 3, "rate": 0, "sharing": "capacity", "worth_per_mwh": 40}
    world.admin.put(f"{GRID}/estimate", terms)
    clear(world)
    assert list(world.admin.items(f"{GRID}/reinforcements")) == []
    world.advance("13 00:00")
    (plan,) = world.admin.items(f"{GRID}/reinforcements")
    assert plan["case"] == {"curtailment_cost": "33.00", "annuity": "30.00", "worth_building": True}
    return f"/lfm/v1/reinforcements/{plan['id']}"


def choose(world, path, name, way):
    (own,) = world.owner(name).put(f"{path}/shares/{name}", {"way": way})["shares"]
    return own


def pay(world, path, name, amount):
    world.settlement.post(f"{path}/shares/{name}/contributions", {"amount": amount})


def firm(world):
    return [
        each["unit"] for each in world.admin.items(f"{GRID}/resources") if each["kind"] == "firm"
    ]


@pytest.mark.slow
def test_those_who_pay_become_firm_and_one_who_opts_out_does_not(world):
    path = proposed(world)
    choose(world, path, "w3", "opt_out")
    assert choose(world, path, "w1", "at_once")["amount"] == "45.00"
    with refused(409, "w2 must first choose"):
        world.admin.put(f"{path}/state", {"state": "committed"})
    assert choose(world, path, "w2", "instalments")["instalments"] == ["11.00"] * 4 + ["1.00"]
    world.admin.put(f"{path}/state", {"state": "committed"})
    with refused(409, "can no longer change"):
        choose(world, path, "w1", "opt_out")
    pay(world, path, "w1", 45)
    pay(world, path, "w2", 11)
    assert firm(world) == ["gas"]
    world.admin.put(f"{path}/state", {"state": "built"})
    assert firm(world) == ["gas", "w1"]
    with refused(409, "owes only £34.00"):
        pay(world, path, "w2", 35)
    pay(world, path, "w2", 34)
    assert firm(world) == ["gas", "w1", "w2"]


@pytest.mark.slow
def test_a_fund_is_returned_if_nothing_is_built(world):
    path = proposed(world)
    with refused(409, "nothing is due"):
        pay(world, path, "w1", 20)
    choose(world, path, "w1", "fund")
    pay(world, path, "w1", 20)
    dropped = world.admin.put(f"{path}/state", {"state": "dropped"})
    assert [each["refund"] for each in dropped["shares"]] == ["20.00", "0.00", "0.00"]
