"""The running market: from bids to set-points."""

from decimal import Decimal

import pytest

from flexdesk_lfm.clearing import rules as clearing_rules
from flexdesk_shared.bus import copies
from flexdesk_shared.messages.market import Constraint
from flexdesk_shared.messages.network import Sensitivities, Sensitivity
from tests.lfm.market import (
    GRID,
    add_constraint,
    add_resource,
    ask,
    clear,
    column,
    connect,
    latest,
    open_example,
    order,
)
from tests.world import MW, at, refused, stamp

pytestmark = pytest.mark.services("metering", "lfm")
AS_USUAL = {"gas": 0, "w1": 333_334, "w2": 333_334, "w3": 333_334}


@pytest.mark.slow
def test_a_period_clears_by_itself_and_can_be_run_again(world):
    open_example(world)
    clearing = clear(world)
    assert (clearing["fallback"], Decimal(clearing["constraints"][0]["price"])) == (None, 33)
    assert column(clearing, "payment")["gas"] == "33.00"
    assert column(clearing, "charge") == {"gas": "0.00"} | dict.fromkeys(
        ["w1", "w2", "w3"], "11.00"
    )
    assert world.room.get(f"{GRID}/set-points") == {"gas": 100_000}

    world.advance("12 13:00")
    order(world, "gas", offer_price=1)
    rerun = world.room.get(f"/lfm/v1/clearings/{clearing['id']}/rerun")
    assert rerun == {"same": True, "result": clearing["result"]}
    assert world.room.get(f"{GRID}/set-points") == {}


@pytest.mark.slow
def test_participants_see_who_is_in_their_market_but_not_their_prices(world):
    open_example(world)
    clearing = clear(world)
    w1, outsider = world.owner("w1"), world.add_participant("outsider")
    members = list(w1.items(f"{GRID}/resources"))
    assert [each["unit"] for each in members] == ["gas", "w1", "w2", "w3"]
    assert "price" not in str(members)
    (summary,) = w1.items(f"{GRID}/clearings")
    assert not {"inputs", "result", "sites"} & set(summary)
    with refused(403):
        w1.get(f"/lfm/v1/clearings/{clearing['id']}")
    with refused(404):
        w1.get("/lfm/v1/resources/w2/orders")
    with refused(404):
        outsider.get(f"{GRID}/resources")


def test_a_bad_order_or_sensitivity_is_refused_with_its_cause(world):
    add_constraint(world)
    add_resource(world, "gas", "firm", "thermal")
    add_resource(world, "wind", "constrained", "wind")
    for sensitivity in ("0", "1.01", "-0.5"):
        with refused(422, "sensitivity"):
            connect(world, "gas", "firm", sensitivity=sensitivity)
    with refused(409, "names no branch"):
        connect(world, "gas", "firm", sensitivity=None)
    with refused(422, "orders[0].offer_w"):
        order(world, "wind", offer_price=10, offer_w=-1)
    with refused(422, "bid_price 11 is above its own offer_price 10"):
        order(world, "wind", offer_price=10, bid_price=11)
    with refused(422, "a firm resource"):
        order(world, "gas", offer_price=10, bid_price=5)
    with refused(422, "its window is over"):
        order(world, "gas", "1 00:00", "2 00:00", offer_price=10)
    assert list(world.admin.items("/lfm/v1/resources/wind/orders")) == []
    assert order(world, "wind", offer_price=-5, bid_price=-8)[0]["bid_price"] == "-8"


def test_a_price_may_change_only_so_often_but_a_resource_may_always_leave(world):
    add_constraint(world, price_change_minutes=30)
    add_resource(world, "gas", "firm", "thermal")
    order(world, "gas", offer_price=10)
    world.advance("2 09:10")
    with refused(409, "once in 30 minutes", "09:30"):
        order(world, "gas", offer_price=12)
    order(world, "gas", offer_price=10, offer_w=5)
    order(world, "gas")
    with refused(409, "09:30"):
        order(world, "gas", offer_price=12)
    world.advance("2 09:30")
    order(world, "gas", offer_price=12)


@pytest.mark.slow
def test_a_stale_reading_falls_back_to_business_as_usual_on_the_last_output(world):
    open_example(world)
    world.advance("12 11:50")
    world.send("w2", "12 11:49", [MW])
    clearing = clear(world, w2=None)
    assert (clearing["fallback"], clearing["notes"]) == (
        "stale_readings",
        ["w2 has a stale reading"],
    )
    assert column(clearing, "curtailed_w") == AS_USUAL
    (position,) = world.owner("w1").items("/lfm/v1/resources/w1/positions")
    assert (position["fallback"], position["limit_w"]) == ("stale_readings", 666_666)


@pytest.mark.slow
def test_a_silent_resource_is_held_at_zero_and_counts_for_no_relief(world):
    open_example(world)
    clearing = clear(world, 3 * MW, w2=None)
    assert clearing["constraints"][0]["unrelieved_w"] == MW
    assert world.room.get(f"{GRID}/set-points") == {"w1": 0, "w2": 0, "w3": 0}


@pytest.mark.slow
def test_too_few_participants_fall_back_to_business_as_usual(world):
    open_example(world, least_participants=5)
    clearing = clear(world)
    assert clearing["fallback"] == "too_few_participants"
    assert column(clearing, "curtailed_w") == AS_USUAL


@pytest.mark.slow
def test_a_failed_clearing_falls_back_to_business_as_usual(world, monkeypatch):
    monkeypatch.setitem(clearing_rules.APPROACHES, "bid-offer", lambda *_: 1 / 0)
    open_example(world)
    clearing = clear(world)
    assert clearing["fallback"] == "failed_clearing"
    assert column(clearing, "curtailed_w") == AS_USUAL


@pytest.mark.slow
def test_a_curtailed_resource_clears_again_on_what_it_would_have_exported(world):
    open_example(world)
    clear(world)
    with refused(409, "too late"):
        ask(world, MW // 2)
    ask(world, start="12 13:00", end="12 14:00")
    world.advance("12 12:59")
    for unit, watts in {"gas": 100_000, "w1": MW, "w2": MW, "w3": MW}.items():
        world.send(unit, "12 12:58", [watts])
    world.advance("12 13:00")
    assert latest(world)["start"] == stamp("12 13:00")
    assert world.room.get(f"{GRID}/set-points") == {"gas": 100_000}


@pytest.mark.slow
def test_relief_that_is_asked_for_late_clears_the_rest_of_the_period(world):
    open_example(world)
    world.advance("12 12:40")
    for unit in ("gas", "w1", "w2", "w3"):
        world.send(unit, "12 12:39", [MW])
    ask(world, start="12 12:40", end="12 15:00")
    world.advance("12 15:00")
    assert latest(world)["start"] == stamp("12 12:40")
    assert column(latest(world), "payment")["gas"] == "11.00"
    states = [need["state"] for need in world.room.items(f"{GRID}/relief")]
    assert states == ["cleared", "missed", "missed"]


@pytest.mark.slow
def test_constraints_that_share_a_resource_clear_together(world):
    open_example(world, approach="fund")
    add_constraint(world, "other")
    with refused(409, "both must be funds"):
        connect(world, "gas", "firm", "other")
    add_constraint(world, "spur", "fund", least_participants=1)
    connect(world, "w1", "constrained", "spur")
    ask(world, 400_000, constraint="spur")
    clearing = clear(world)
    assert latest(world, "spur")["id"] == clearing["id"]
    assert [Decimal(each["price"]) for each in clearing["constraints"]] == [33, 22]
    assert column(clearing, "sold_w") == {"gas": 600_000, "w1": 400_000, "w2": 0, "w3": 0}


@pytest.mark.slow
def test_the_constraint_is_announced_and_the_network_model_gives_its_sensitivities(world):
    open_example(world, branch="T1", approach="fund")
    for unit in ("gas", "w3"):
        connect(world, unit, "firm", sensitivity=None)
    found = [
        Sensitivity(resource="gas", sensitivity=Decimal("0.8")),
        Sensitivity(resource="w1", sensitivity=Decimal("0.1")),
        Sensitivity(resource="w3", sensitivity=Decimal("-0.2")),
    ]
    model = Sensitivities(constraint="grid", resources=found, version=99)
    world.transact("lfm", lambda tx: copies.keep(tx, model))
    clearing = clear(world, 400_000)
    assert column(clearing, "sold_w") == {"gas": 500_000, "w1": 0, "w2": 0}
    assert clearing["notes"] == ["w3 has no sensitivity at grid, and was left out"]
    said = world.transact("lfm", lambda tx: copies.get(tx, Constraint, "grid"))
    assert [each.unit for each in said.resources] == ["gas", "w1", "w2", "w3"]
    assert [(each.start, each.end) for each in said.managed] == [(at("12 12:00"), at("12 13:00"))]


@pytest.mark.slow
def test_the_gaming_report_names_pivotal_suppliers_and_sudden_rises(world):
    open_example(world)
    world.advance("12 10:00")
    order(world, "w1", bid_price=45)
    order(world, "w2", offer_price=100, offer_w=100_000, bid_price=54)
    clear(world)
    report = world.room.get(f"{GRID}/gaming/2026-01")
    assert [(each["participant"], each["periods"]) for each in report["pivotal"]] == [("gas", 1)]
    assert [(r["unit"], r["old_price"], r["new_price"]) for r in report["rises"]] == [
        ("w2", "66", "100")
    ]
    assert world.room.get(f"{GRID}/gaming/2026-01", rise_percent=60)["rises"] == []
