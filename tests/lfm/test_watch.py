"""Meters against set-points: alerts, bars, clearing again, and what each then costs."""

from decimal import Decimal

import asyncpg
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_lfm.periods.watching import Metered, reviewed
from flexdesk_lfm.watch.rules import cut_short
from flexdesk_metering.market.rules import as_metered
from flexdesk_settlement.market import rules as money
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.market import Fees, Observation
from tests.lfm.market import GRID, ask, clear, column, latest, open_example
from tests.lfm.positions import position
from tests.lfm.test_delivery import measured
from tests.lfm.test_market_statements import items, nets
from tests.world import MW, at, refused, stamp

NOON, KW = at("12 12:00"), 1000
HELD = position(end=at("12 12:15"), limit_w=400 * KW, curtailed_w=600 * KW, watched=True)


def meter(*kilowatts, held=(HELD,)):
    """From 11:59. None is a minute with no reading."""
    read = [(NOON + (n - 1) * MINUTE, kw) for n, kw in enumerate(kilowatts) if kw is not None]
    return Metered([Observation(minute=when, power_w=kw * KW) for when, kw in read], held)


def standing(*kilowatts, last=None, **terms):
    return reviewed(last, meter(*kilowatts, **terms), NOON + (len(kilowatts) - 1) * MINUTE)


@pytest.mark.parametrize(
    ("kilowatts", "cause"),
    [
        ((1000, 1000, 700), None),
        ((1000, 1000, 700, 430), None),
        ((1000, 1000, 700, 431), "under_delivering"),
        ((1000, 400, 400, 400, 900), None),
        ((1000, 400, 400, 400, 900, 400, 900), "under_delivering"),
        ((1000, *[None] * 4), None),
        ((1000, *[None] * 5), "silent"),
        ((1000, 400, 400, 400, *[None] * 4), None),
    ],
)
def test_a_resource_has_two_minutes_to_come_down_and_five_to_be_heard(kilowatts, cause):
    found = standing(*kilowatts)
    assert (found and found.cause) == cause


def test_a_new_period_with_the_same_set_point_gives_no_more_time():
    short = [HELD.but(start=NOON + n * MINUTE, end=NOON + (n + 2) * MINUTE) for n in (0, 2, 4)]
    assert standing(1000, 1000, 1000, 1000, held=short).cause == "under_delivering"
    assert standing(1000, *[None] * 5, held=short).cause == "silent"


def test_a_bar_lifts_when_a_set_point_is_followed_and_not_when_there_is_none():
    failed = (1000,) * 4
    bar = standing(*failed)
    assert standing(*failed, 1000, 400, last=bar) is None
    assert standing(*failed, 1000, 400, 400, last=bar).lifted_at
    released = [HELD.but(end=at("12 12:03"))]
    assert standing(*failed, 1000, 1000, last=bar, held=released) is None
    assert standing(*failed, 400, 400, last=bar, held=released).lifted_at
    assert standing(*failed, *[1000] * 12, 0, 0, last=bar, held=released) is None


@given(st.lists(st.integers(-9999, 9999), min_size=1, max_size=6), st.integers(1, 14))
def test_a_clearing_that_is_cut_short_still_balances(pence, minutes):
    amounts = [Decimal(each) / 100 for each in pence]
    both = [HELD.but(payment=each) for each in amounts]
    both += [HELD.but(charge=each) for each in (sum(amounts) - Decimal("0.07"), Decimal("0.07"))]
    cut = cut_short(both, NOON + minutes * MINUTE)
    assert sum(each.payment - each.charge for each in cut) == 0
    assert abs(cut[0].payment - amounts[0] * minutes / 15) <= Decimal("0.005")


def test_output_that_was_not_there_is_no_relief():
    own = HELD.but(end=at("12 12:08"))
    readings_w = [kw and kw * KW for kw in (100, 400, 330, 200, None, 100, 0, 400)]
    lowered = as_metered(own, [], [MW] * 8, readings_w)
    assert lowered == [MW, MW, MW, 200 * KW, MW, 100 * KW, 0, MW]
    bought = own.but(limit_w=100 * KW)
    assert as_metered(own, [bought], [MW] * 8, [100 * KW] * 8) == [MW] * 8
    assert meter(1000, 200, 200, 200).stays_well_under()
    assert not meter(1000, 400, 200, 200).stays_well_under()


def test_ignoring_unpaid_curtailment_costs_the_penalty_and_the_others_get_it():
    terms = {"constrained": True, "price": None, "price_at_resource": None, "watched": True}
    terms |= {"limit_w": 400 * KW, "bau_w": 600 * KW, "curtailed_w": 600 * KW}
    good, bad = (position(n, fees=Fees(penalty_per_mwh=600), **terms) for n in ("good", "bad"))
    trades = money.settle(
        [measured(good, [400 * KW] * 4), measured(bad, [2 * MW, None, 500 * KW, 0])]
    )
    assert [money.line_of(t.position.unit, [t]).net for t in trades] == [13, -13]
    as_then = bad.but(watched=False)
    assert not money.bears_on_a_statement(as_then)
    assert not money.trade_of(*measured(as_then, [MW] * 4)).ignored_mwh


def live(world, start, minutes, **outputs_w):
    """Each meter reports those minutes once they have passed."""
    world.advance(f"{(at(start) + minutes * MINUTE):%d %H:%M}")
    for unit, watts in (dict.fromkeys(("w1", "w2", "w3"), MW) | outputs_w).items():
        if watts is not None:
            world.send(unit, start, [watts] * minutes)
    world.rest()


def alerts(world):
    return {each["unit"]: each["kind"] for each in world.room.items("/dispatch/v1/alerts")}


@pytest.mark.slow
def test_a_seller_that_does_not_deliver_is_replaced_barred_and_let_back(world):
    open_example(world, fees={"penalty_per_mwh": 60}, least_participants=2)
    first = clear(world)
    live(world, "12 12:00", 3, gas=1_100_000)
    world.advance("12 12:04")
    assert alerts(world) == {"gas": "under_delivering"}
    limits_w = world.room.get(f"{GRID}/set-points")
    assert limits_w == {"w1": 333_333, "w2": 666_666}
    before, after = world.owner("gas").items("/lfm/v1/resources/gas/positions")
    assert (before["end"], before["payment"]) == (stamp("12 12:04"), "2.20")
    assert (after["start"], after["limit_w"], after["barred"]) == (stamp("12 12:04"), None, True)
    assert world.room.get(f"/lfm/v1/clearings/{first['id']}/rerun")["same"]
    with pytest.raises(asyncpg.RaiseError, match="never changed"):
        world.transact("lfm", lambda tx: tx.connection.execute("update positions set payment = 1"))

    ask(world, start="12 13:00", end="12 15:00")
    following = limits_w | {"w3": MW, "gas": 1_100_000}
    world.send("gas", "12 12:03", [1_100_000])
    world.advance("12 13:00")
    assert "gas" not in column(latest(world), "sold_w")
    for unit, watts in following.items():
        world.send(unit, "12 12:04", [watts] * 56)
    with refused(403):
        world.owner("gas").post("/lfm/v1/resources/gas/reinstatement", {})
    assert [each["unit"] for each in world.owner("gas").items("/lfm/v1/bars")] == ["gas"]
    world.room.post("/lfm/v1/resources/gas/reinstatement", {})
    with refused(409, "not barred"):
        world.room.post("/lfm/v1/resources/gas/reinstatement", {})
    world.advance("12 13:01")
    assert alerts(world) == {}
    world.advance("2026-02-04 00:00")
    assert items(world, "gas") == {
        "Offer, as delivered, at grid": "0.00",
        "Shortfall at grid": "-4.00",
    }


@pytest.mark.slow
def test_more_relief_is_cleared_at_once_and_a_silent_or_idle_resource_is_not_counted_on(world):
    open_example(world, fees={"penalty_per_mwh": 60}, least_participants=2)
    first = clear(world, 600 * KW)
    bought = {"clearing": first["id"], "unit": "w1", "power_w": 120 * KW}
    world.sandbox.client("eso").post("/lfm/v1/purchases", bought)
    live(world, "12 12:00", 4, gas=0, w1=880 * KW)
    answer = ask(world, 1_500_000, start="12 12:04", end="12 12:30")
    assert (answer["start"], answer["end"]) == (stamp("12 12:00"), stamp("12 13:00"))
    world.rest()
    assert latest(world)["sites"]["gas"]["power_w"] == 0
    assert sum(column(latest(world), "curtailed_w").values()) == 1_500_000
    (purchase,) = world.room.items("/lfm/v1/purchases")
    assert (purchase["end"], purchase["cost"]) == (stamp("12 12:04"), "0.44")

    ask(world, 2_400_000, start="12 12:04")
    world.rest()
    assert latest(world)["start"] == stamp("12 12:05")
    live(world, "12 12:04", 4, gas=0, w1=0, w2=None, w3=400 * KW)
    world.advance("12 12:10")
    assert alerts(world) == {"w2": "silent"}
    assert world.room.get(f"{GRID}/set-points") == {"w1": 0, "w2": 200 * KW, "w3": 0}
    (short,) = world.room.get("/lfm/v1/unrelieved")
    assert short["constraints"][0]["unrelieved_w"] == 400 * KW
    world.advance("2026-02-04 00:00")
    assert items(world, "gas")["Offer, as delivered, at grid"] == "0.00"
    assert "Curtailment not carried out at grid" in items(world, "w2")
    assert nets(world)["gas"] == "-2.40"
