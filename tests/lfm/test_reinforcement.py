from datetime import date, timedelta
from decimal import Decimal
from types import SimpleNamespace
from uuid import uuid4

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_lfm.clearing.models import ConstraintBook, Entry
from flexdesk_lfm.constraints.models import ReservedHeadroom
from flexdesk_lfm.periods import opt_outs
from flexdesk_lfm.reinforcement import billing, rules
from flexdesk_lfm.reinforcement.models import (
    Choice,
    CostShare,
    Estimate,
    Reinforcement,
    YearOfCurtailment,
)
from flexdesk_shared.gbtime import Month
from tests.lfm.market import GRID, clear, open_example
from tests.settlement.billing import open_books, settled_offline
from tests.world import MW, at, refused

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


@given(
    st.sampled_from(["at_once", "fund", "instalments"]),
    st.decimals("0.01", 1000, places=2),
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 300)), min_size=2, max_size=6),
    st.booleans(),
)
def test_bills_and_direct_payments_come_to_the_share_and_no_past_bill_changes(
    way, yearly, steps, built
):
    share = CostShare(unit="a", participant="a", weight=1, yearly_rate=yearly)
    case, day = rules.case_for(estimate(), []), date(2026, 1, 31)
    whole = {"id": uuid4(), "constraint": "c", "proposed_at": at("2 09:00"), "case": case}
    plan = Reinforcement(**whole, estimate=estimate(), shares=[share])
    plan = rules.advance(rules.choose(plan, share, Choice(way=way)), "committed", day)
    for number, (days, pounds) in enumerate([*steps, (40_000, 0)]):
        day, (before,) = day + timedelta(days), plan.shares
        if 0 < pounds <= before.amount - before.paid:
            plan = rules.receive(plan, before, Decimal(pounds), at("2 09:00"))
        if number == len(steps) - 1:
            plan = rules.advance(plan, "built" if built else "dropped", day)
        plan = billing.billed(plan, day)
        past = [each for each in before.bills if each.month != Month.of_day(day)]
        assert plan.shares[0].bills[: len(past)] == past
    (share,) = plan.shares
    assert share.billed + share.paid_directly - share.refund == (1000 if built else 0)
    assert (
        billing.billed(plan.but(committed_on=None, shares=[share.but(bills=[])]), day)
        .shares[0]
        .bills
        == []
    )


@pytest.mark.parametrize(
    ("relief_w", "spare_w", "withheld_w", "left_w"),
    [
        (0, 900_000, 0, 0),
        (0, 300_000, 200_000, 0),
        (0, 0, 300_000, 0),
        (600_000, 0, 500_000, 100_000),
    ],
)
def test_an_opt_out_is_curtailed_as_on_the_old_network(relief_w, spare_w, withheld_w, left_w):
    kinds = {"out": "constrained", "paid": "firm", "paying": "constrained", "gas": "firm"}
    entries = [Entry(name=n, kind=k, output_w=MW, sensitivity=1) for n, k in kinds.items()]
    terms = {"rules": {"approach": "fund"}, "relief_w": relief_w, "entries": entries}
    book = ConstraintBook(constraint="c", **terms)
    reserved = ReservedHeadroom(
        reinforcement=uuid4(),
        constraint="c",
        headroom_w=900_000,
        opted_out=["out"],
        funders=["paid", "paying"],
    )
    withheld = opt_outs.withheld_w([book], {"c": spare_w}, [reserved])
    assert withheld == {"out": withheld_w}
    assert opt_outs.less_withheld(book, withheld).relief_w == left_w


def proposed(world, **more):
    open_example(world)
    terms = {"cost": 90, "years": 3, "rate": 0, "sharing": "capacity", "worth_per_mwh": 40, **more}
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


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "lfm", "settlement")
def test_resources_are_consulted_and_billed_and_silence_earns_no_headroom(world, tmp_path):
    open_books(world, "w1")
    path = proposed(world, headroom_w=900_000, consultation_days=7)
    for unit, watts in {"gas": 100_000, "w1": MW, "w2": MW, "w3": MW}.items():
        world.send(unit, "12 12:00", [watts] * 60)
    news = world.owner("w3").get("/dispatch/v1/notifications")["items"][-1]
    assert (news["type"], news["data"]["amount"]) == ("reinforcement.changed", "30.00")
    assert (news["data"]["expected_on"], news["data"]["consultation_ends"]) == (
        "2027-01-21",
        "2026-01-21T00:00:00Z",
    )
    with refused(422, "has passed"):
        world.admin.put(f"{path}/outlook", {"expected_on": "2025-06-01"})
    assert world.owner("gas").get(path)["shares"] == []
    world.owner("w1").put(f"{path}/shares/w1", {"way": "at_once", "comment": "Soon, please"})
    choose(world, path, "w2", "instalments")
    world.advance("21 00:00")
    with refused(409, "can be committed from 28 January 2026"):
        world.admin.put(f"{path}/state", {"state": "committed"})
    world.advance("28 00:00")
    shares = world.admin.put(f"{path}/state", {"state": "committed"})["shares"]
    assert [(e["amount"], e["comment"], e["stayed_silent"]) for e in shares] == [
        ("45.00", "Soon, please", False),
        ("45.00", None, False),
        ("0.00", None, True),
    ]
    world.admin.put(f"{path}/state", {"state": "built"})

    world.advance("29 11:59")
    for unit in ("w1", "w2", "w3"):
        world.send(unit, "29 11:58", [MW])
    hour = {"start": at("29 12:00"), "end": at("29 13:00"), "relief_w": 0}
    world.room.post(f"{GRID}/relief", hour | {"spare_w": 300_000})
    world.advance("29 12:00")
    assert world.room.get(f"{GRID}/set-points") == {"w3": 800_000}

    world.advance("2026-02-04 00:00")
    for unit, amount in (("w1", "-45.00"), ("w2", "-11.00")):
        lines = {e["service"]: e["utilisation"] for e in world.statement(unit)["lines"]}
        assert lines == {"curtailment_market": "-11.00", "reinforcement": amount}
    assert settled_offline(world.owner("w1"), tmp_path, "w1") == Decimal("-67.20")
    world.owner("w1").post("/settlement/v1/statements/w1/2026-01/approval", {"revision": 1})
    (invoice,) = world.owner("w1").items("/settlement/v1/invoices")
    assert (invoice["gross"], firm(world)) == ("-67.20", ["gas"])
    paid = {"amount": "67.20", "day": "2026-02-04", "reference": "BACS"}
    world.settlement.post(f"/settlement/v1/invoices/{invoice['number']}/payments", paid)
    world.rest()
    assert firm(world) == ["gas", "w1"]

    world.advance("2027-01-28 00:00")
    world.advance("2027-02-04 00:00")
    assert world.statement("w2", "2027-01")["net"] == "-11.00"
    assert world.statement("w2")["revision"] == 1
