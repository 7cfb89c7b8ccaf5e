"""From bids to set-points, readings and a statement."""

import pytest

from tests.lfm.market import GRID, add_resource, ask, clear, open_example, order, run_the_hour
from tests.metering.test_changes import decide, summary, waiting
from tests.settlement.billing import DETAILS, open_books
from tests.world import MW, at, refused, stamp

EVERYONE = ("gas", "w1", "w2", "w3")


def nets(world, names=EVERYONE):
    return {name: world.statement(name)["net"] for name in names}


def items(world, name):
    (line,) = world.statement(name)["lines"]
    return {each["description"]: each["amount"] for each in line["items"]}


@pytest.mark.slow
def test_bids_become_set_points_readings_and_a_statement(world, receiver):
    open_example(world, fees={"fee_per_month": 2, "fee_per_mwh": 3})
    world.rest()
    world.owner("gas").add_webhook(receiver.url)
    clear(world)
    (news,) = receiver.taken("market.set_point")
    assert (news["data"]["limit_w"], news["stale_at"]) == (100_000, stamp("12 13:00"))
    run_the_hour(world)
    world.advance("2026-02-04 00:00")
    assert items(world, "gas") == {
        "Offer, as delivered, at grid": "33.00",
        "Market fee for the month": "-2.00",
        "Market fee by MWh": "-3.00",
    }
    assert nets(world) == {"gas": "28.00", "w1": "-14.00", "w2": "-14.00", "w3": "-14.00"}
    (line,) = world.statement("w1")["lines"]
    assert (line["items"][0]["quantity"], line["items"][0]["price"]) == ("0.333334", "33.000000")
    assert "Gross bid payment: £11.00." in line["workings"]
    for kind, sign in (("pdf", b"%PDF"), ("csv", b"-11.00")):
        assert sign in world.owner("w1").download("/settlement/v1/statements/w1/2026-01", kind)
    open_books(world)
    world.admin.put("/declarations/v1/participants/w1", DETAILS | {"name": "W1"})
    world.advance("2026-03-01 00:00")
    (invoice,) = world.owner("w1").invoices()
    assert str(invoice.gross) == "-16.80"


@pytest.mark.slow
def test_a_seller_that_is_terminated_for_cause_is_not_paid_and_sells_no_more(world):
    open_example(world)
    clear(world)
    ended = {"reason": "Insolvent", "for_cause": True}
    world.admin.post("/declarations/v1/units/gas/terminations", ended)
    run_the_hour(world)
    ask(world, start="12 13:00", end="12 14:00")
    world.advance("12 13:01")
    assert "gas" not in world.room.get(f"{GRID}/set-points")
    world.advance("2026-02-04 00:00")
    assert items(world, "gas") == {
        "Offer, as delivered, at grid": "33.00",
        "Not paid, as the contract had been ended, at grid": "-33.00",
    }


@pytest.mark.slow
def test_shortfalls_and_over_generation_go_back_to_those_who_paid(world):
    open_example(world, fees={"penalty_per_mwh": 12})
    clear(world)
    run_the_hour(world, gas=600_000, w3=1_500_000)
    world.advance("2026-02-04 00:00")
    assert items(world, "gas") == {
        "Offer, as delivered, at grid": "16.50",
        "Shortfall at grid": "-6.00",
    }
    assert items(world, "w3")["Export above baseline at grid"] == "-16.50"
    assert nets(world) == {"gas": "10.50", "w1": "2.00", "w2": "2.00", "w3": "-14.50"}

    windier = [("12 11:58", MW), ("12 12:00", 1_500_000)]
    conditions = [{"measure": "available_w", "at": at(when), "value": w} for when, w in windier]
    world.owner("w3").post("/metering/v1/units/w3/conditions", {"conditions": conditions})
    world.advance("2026-02-04 12:00")
    assert (summary(world), nets(world)["w3"]) == ([("after_statement", "11.00")], "-14.50")
    decide(world, waiting(world)[0], "released")
    world.advance("2026-02-05 00:00")
    assert nets(world) == {"gas": "10.50", "w1": "-3.50", "w2": "-3.50", "w3": "-3.50"}


@pytest.mark.slow
def test_demand_waits_for_four_quiet_weeks_and_is_paid_for_turning_up(world):
    open_example(world)
    add_resource(world, "store", "firm", "demand", absorb_w=MW)
    order(world, "store", offer_price=20)
    clear(world, store=-500_000)
    assert world.room.get(f"{GRID}/set-points") == {"store": -1_500_000}
    run_the_hour(world, gas=1_100_000, store=-1_500_000)
    world.advance("2026-02-04 00:00")
    (held,) = world.settlement.items("/settlement/v1/pending-statements", participant="store")
    assert "the same weekday and time" in held["waiting_for"][0]

    for day, watts in (
        ("2025-12-15", -MW),
        ("2025-12-22", -MW),
        ("2025-12-29", -500_000),
        ("5", -500_000),
    ):
        world.send("store", f"{day} 12:00", [watts] * 60)
    world.advance("2026-02-05 00:00")
    assert nets(world, ["store", "w1", "w2", "w3"]) == {
        "store": "15.00",
        "w1": "-5.00",
        "w2": "-5.00",
        "w3": "-5.00",
    }


@pytest.mark.slow
def test_the_eso_sees_and_buys_what_was_left_uncalled(world):
    open_example(world)
    clearing, eso = clear(world), world.sandbox.client("eso")
    offers = eso.get(f"{GRID}/uncalled-offers")
    assert [(each["unit"], each["power_w"], each["price"]) for each in offers[:2]] == [
        ("gas", 100_000, "33"),
        ("w1", 666_667, "55"),
    ]
    wanted = {"clearing": clearing["id"], "unit": "gas", "power_w": 60_000}
    assert eso.post("/lfm/v1/purchases", wanted)["cost"] == "1.98"
    with refused(409, "only 0.04 MW is left"):
        eso.post("/lfm/v1/purchases", wanted)
    assert world.room.get(f"{GRID}/set-points") == {"gas": 40_000}
    assert list(world.owner("w1").items("/lfm/v1/purchases")) == []
    run_the_hour(world, gas=70_000)
    with refused(409, "no uncalled offer"):
        eso.post("/lfm/v1/purchases", wanted | {"power_w": 1})
    world.advance("2026-02-04 00:00")
    assert items(world, "gas") == {
        "Offer, as delivered, at grid": "33.00",
        "Offer to the ESO, as delivered, at grid": "0.99",
    }
    (line,), (bidder,) = (world.statement(each)["lines"] for each in ("gas", "w1"))
    assert (line["offer_periods"], line["bid_periods"], bidder["bid_periods"]) == (1, 0, 1)
    assert {each["marginal_price"] for each in line["items"]} == {"45.000000", None}

    def billed():
        (bought,) = eso.items("/lfm/v1/purchases")
        bills = [(each["net"], each["gross"]) for each in eso.items("/settlement/v1/eso-bills")]
        return bought["delivered_mwh"], bought["charge"], bills

    assert billed() == ("0.030000", "0.99", [("0.99", "1.19")])
    world.send("gas", "12 12:00", [100_000] * 60, reason="The meter was misread")
    world.advance("2026-02-04 02:00")
    assert billed() == ("0.000000", "0.00", [("0.99", "1.19"), ("-0.99", "-1.19")])
    for form, start in (("pdf", b"%PDF"), ("csv", b",-1.19")):
        assert (
            start
            in eso.request("GET", "/settlement/v1/eso-bills/2", query={"format": form}).content
        )
