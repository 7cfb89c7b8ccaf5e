"""Trades through the API: from a need to its windows, events and pay."""

import io
import itertools
import json
import shlex
import zipfile

import pytest
from typer.testing import CliRunner

from flexdesk.demo.conflict import eso_file
from flexdesk.main import app
from flexdesk_lfm.results import jobs as results_jobs
from flexdesk_lfm.results import store as results_store
from flexdesk_shared.tables.writing import write_csv
from tests.lfm.trading import KW, MONTH_AHEAD, add_market, add_trade, offer, outcomes, place, span
from tests.settlement.billing import settled_offline
from tests.world import at, refused, stamp

TRADES = "/lfm/v1/trades"
NGED = """\
CMZ Code,Trade Opportunity Name,Delivery Date,Delivery Start Time,Delivery End Time,\
Availability Ceiling Price,Utilisation Ceiling Price,Maximum Trade Required Capacity (MW)
warwick,Tuesday,13/01/2026,16:00,17:00,,500,0.1
warwick,Tuesday,13/01/2026,17:00,18:00,,500,0.25
"""
OFFER_COLUMNS = ["trade", "unit", "start", "end", "kw", "min_kw", "utilisation_price", "block"]


def windows(world, unit):
    world.rest()
    found = world.room.items("/declarations/v1/windows", unit=unit)
    return [each for each in found if each["timing"]]


def booked(world, unit):
    """Each window's start, kW and two prices."""
    return [
        (
            e["start"][11:16],
            e["capacity_w"] / KW,
            *map(float, (p["fee_per_mw_h"], p["price_per_mwh"])),
        )
        for e in windows(world, unit)
        for p in [e["prices"]]
    ]


def cleared_offline(data, folder, monkeypatch):
    """Runs the command that the book's own README gives."""
    zipfile.ZipFile(io.BytesIO(data)).extractall(folder)
    (command,) = (e for e in (folder / "README.txt").read_text().splitlines() if "flexdesk" in e)
    monkeypatch.chdir(folder)
    done = CliRunner().invoke(app, [*shlex.split(command)[1:], "--json"], catch_exceptions=False)
    return json.loads(done.stdout)["trades"][0]


@pytest.mark.services("lfm", "dispatch", "conflicts")
def test_sealed_offers_become_windows_and_events_and_a_bidder_can_check_the_result(
    world, tmp_path, monkeypatch
):
    acme = world.add_unit("a", capacity_w=300 * KW, contract={"end": "2026-01-10"})
    rival = world.add_unit("b", "rival")
    world.add_unit("charging", "rival", asset_ids=["BATT-1"])
    world.add_unit("far", "rival", "rugby")
    add_market(world, "evenings", "su", selection="least-cost", least_w=10 * KW)
    world.rest()

    with refused(422, "needs.csv row 4: it overlaps", 'row 5: there is no zone "nowhere"'):
        faulty = (
            NGED + "warwick,Tuesday,13/01/2026,17:30,19:00,,1,1\nnowhere,x,13/01/2026,1:00,2:00,,,1"
        )
        world.room.post("/lfm/v1/markets/evenings/needs", faulty.encode(), name="needs.csv")
    (trade,) = world.room.post("/lfm/v1/markets/evenings/needs", NGED.encode())["trades"]
    assert (trade["closes_at"], trade["needed_kwh"]) == (stamp("12 10:00"), 350)
    trade, evening = trade["id"], ("13 16:00", "13 18:00")
    with refused(409, "opens at"):
        place(world, trade, "a", offer(*evening, 100, 150))

    world.advance("11 09:00")
    assert [each["id"] for each in acme.items(TRADES, only_open=True)] == [trade]
    with refused(409, "offers[1]", "come to 0.31 MW", "can give 0.3 MW"):
        place(world, trade, "a", offer(*evening, 300, 1), offer(*evening, 10, 1))
    with refused(409, "is not in it"):
        place(world, trade, "far", offer(*evening, 100, 1))
    with refused(404, 'no unit "a"'):
        rival.put(f"{TRADES}/{trade}/offers/a", {"offers": []})
    place(world, trade, "a", offer(*evening, 100, 1))
    ladder = offer(*evening, 100, 150, block=True), offer("13 17:00", "13 18:00", 50, 240)
    place(world, trade, "a", *ladder)
    rows = [
        ("Tuesday", "b", at("13 16:00"), at("13 18:00"), 400, 400, 100, "yes"),
        ("Tuesday", "b", at("13 17:00"), at("13 18:00"), 100, 100, 220, "yes"),
        ("Tuesday", "b", at("13 16:00"), at("13 17:00"), 100, None, 501, "no"),
        ("Tuesday", "charging", at("13 17:00"), at("13 18:00"), 250, None, 1, "no"),
    ]
    placed = rival.post("/lfm/v1/offers/files", write_csv(OFFER_COLUMNS, rows), name="o.csv")
    assert placed["units"][0]["warnings"] == [
        "o.csv row 2 cannot win. Its minimum is too far over the need.",
        "o.csv row 4 cannot win. A price is over its ceiling.",
    ]
    assert [each["unit"] for each in acme.items(f"{TRADES}/{trade}/offers")] == ["a"]
    with refused(409, "sealed"):
        world.admin.get(f"{TRADES}/{trade}/offers")
    assert {e["action"] for e in world.admin.items("/lfm/v1/audit-log")} == {
        "add_market",
        "load_needs",
    }
    charging = eso_file(1, world.sandbox.now, "batt-1", "warwick", day=13)
    world.sandbox.client("eso").post("/conflicts/v1/files", charging, name="eso.json")

    world.advance("12 10:00")
    with refused(409, "closed at"):
        place(world, trade, "a", offer(*evening, 100, 1))
    assert (acme.get(f"{TRADES}/{trade}")["summary"], outcomes(acme, trade)) == (None, {})
    with refused(409, "once its results are announced"):
        acme.get(f"{TRADES}/{trade}/book")
    assert booked(world, "a") == []

    world.advance("12 11:00")
    assert outcomes(acme, trade) == {"a": [200, 50]}
    assert outcomes(rival, trade) == {
        "b": ["too_large", 100, "over_ceiling"],
        "charging": ["eso_conflict"],
    }
    assert booked(world, "a") == [("16:00", 100, 0, 150), ("17:00", 150, 0, 180)]
    assert {each["cut_from"]["start"] for each in windows(world, "a")} == {stamp("13 16:00")}
    assert acme.get("/declarations/v1/units/a")["contract"]["end"] == "2026-01-14"
    (event,) = world.events(unit="a")
    assert [leg["capacity_w"] for leg in event["legs"]] == [100 * KW, 150 * KW]
    (news,) = (
        e for e in acme.get("/dispatch/v1/notifications")["items"] if e["type"] == "trade.decided"
    )

    book = rival.request("GET", f"{TRADES}/{trade}/book").content
    again, summary = (
        cleared_offline(book, tmp_path, monkeypatch),
        acme.get(f"{TRADES}/{trade}")["summary"],
    )
    assert (again["cost"], again["shortfall_kwh"]) == (summary["cost"], 0) == ("64.00", 0)
    in_book = {each["name"]: each["accepted_kwh"] for each in again["offers"]}
    assert [in_book[each["in_book_as"][0]] for each in news["data"]["offers"]] == [200, 50]
    assert "acme" not in (tmp_path / "offers.csv").read_text()


@pytest.mark.services("lfm")
def test_a_standing_need_recurs_and_held_results_wait_for_the_operator_or_lapse(world):
    acme = world.add_unit("a", capacity_w=100 * KW)
    world.add_unit("b", "rival")
    add_market(world, "first", "su")
    add_market(world, "second", "su", holds_results=True, order=1)
    world.rest()
    slot = {"weekdays": [1, 2, 3], "from_time": "17:00", "to_time": "18:00", "need_w": 100 * KW}
    standing = {"start": "2026-01-12", "end": "2026-01-15", "needs": [slot]}
    world.room.put("/lfm/v1/markets/second/standing-needs/warwick", standing)
    earlier = add_trade(world, "first", "zzz", "12 17:00", "12 18:00", 70)

    def opened(day):
        world.advance(f"{day - 2} 09:00")
        (trade,) = acme.items(TRADES, market="second", start=at(f"{day} 00:00"))
        hour = f"{day} 17:00", f"{day} 18:00"
        place(world, trade["id"], "a", offer(*hour, 100, 200))
        place(world, trade["id"], "b", offer(*hour, 50, 100), offer(*hour, 100, 300))
        return trade["id"]

    monday = opened(12)
    place(world, earlier, "a", offer("12 17:00", "12 18:00", 100, 100))
    tuesday = opened(13)
    world.advance("11 11:30")
    assert outcomes(world.room, monday) == {"a": [30], "b": [50, 20]}
    assert outcomes(acme, monday) == {}
    rejection = {"unit": "b", "offer": 0, "reason": "Its meter is being replaced"}
    again = world.room.post(f"{TRADES}/{monday}/rejections", rejection)
    assert (again["state"], again["summary"]["cost"]) == ("held", "27.00")
    assert world.room.post(f"{TRADES}/{monday}/confirmation")["state"] == "announced"
    assert outcomes(world.owner("b"), monday) == {"b": ["rejected", 70]}
    assert booked(world, "a") == [("17:00", 100, 0, 130)]
    with refused(409, "has been announced"):
        world.room.post(f"{TRADES}/{monday}/cancellation", {"reason": "Too late"})

    wednesday = opened(14)
    world.room.post(f"{TRADES}/{wednesday}/cancellation", {"reason": "The cable is back"})
    add_trade(world, "first", "second 2026-01-14", "14 17:00", "14 18:00", 10)
    world.advance("13 17:00")
    assert outcomes(acme, tuesday) == outcomes(acme, wednesday) == {"a": ["cancelled"]}
    assert len(windows(world, "a")) == 1
    world.advance("20 00:00")
    assert len(list(acme.items(TRADES, market="second"))) == 3


@pytest.mark.slow
@pytest.mark.services("lfm", "dispatch", "metering", "settlement")
def test_what_is_refined_away_is_not_paid_and_each_variant_keeps_its_deadline(world, tmp_path):
    acme = world.add_unit("a")
    add_market(world, "variable", "vaou-da", MONTH_AHEAD)
    add_market(world, "quick", "saou-2", MONTH_AHEAD)
    world.rest()
    evening, night = (
        ("2026-02-10 16:00", "2026-02-10 20:00"),
        ("2026-02-10 20:00", "2026-02-10 22:00"),
    )
    for market, times in (("variable", evening), ("quick", night)):
        trade = add_trade(world, market, market, *times, 1000)
        place(world, trade, "a", offer(*times, 1000, 300, availability_price=10))
    world.advance("2026-02-05 11:59")
    variable, quick = windows(world, "a")

    def refine(window, start, end, kw):
        asked = span(f"2026-02-10 {start}", f"2026-02-10 {end}") | {"capacity_w": kw * KW}
        path = f"/declarations/v1/windows/{window['id']}/refinements"
        return world.room.post(path, asked | {"reason": "A mild forecast"})

    with refused(409, "SA OU-2 cannot be refined"):
        refine(quick, "20:00", "21:00", 0)
    kept, _ = refine(variable, "19:00", "20:00", 0)
    _, _, last = refine(kept, "17:00", "18:00", 400)
    world.advance("2026-02-05 12:00")
    with refused(409, "had to be refined before", "its fee is still paid"):
        refine(last, "18:00", "19:00", 0)
    world.room.post(f"/declarations/v1/windows/{last['id']}/withdrawals", {"reason": "Mild"})
    world.rest()
    told = [each["type"] for each in acme.get("/dispatch/v1/notifications")["items"]]
    assert (told.count("window.changed") > 0, told.count("window.withdrawn")) == (True, 2)

    world.advance("2026-02-09 11:59")
    event = world.instruct("a", "vaou", start="2026-02-10 16:00", minutes=30)
    world.advance("2026-02-09 12:00")
    with refused(409, "VA OU-DA had to be instructed before"):
        world.room.post(
            f"/dispatch/v1/events/{event['id']}/extend", {"end": at("2026-02-10 17:00")}
        )
    with refused(409, "VA OU-DA had to be instructed before"):
        world.instruct("a", "vaou", start="2026-02-10 17:00")
    late = world.instruct("a", "vaou", start="2026-02-10 17:00", late_agreed="By telephone")
    assert (late["end"], late["legs"][0]["capacity_w"]) == (stamp("2026-02-10 18:00"), 400 * KW)
    for each in (event, late):
        world.room.post(f"/dispatch/v1/events/{each['id']}/stop", {})

    world.advance("2026-02-10 20:10")
    with refused(409, "least run of a is 30 minutes"):
        world.instruct("a", "saou", minutes=29)
    (candidate,) = world.room.get("/dispatch/v1/zones/warwick/merit-order", service="saou")[
        "candidates"
    ]
    (available,) = (
        e
        for e in world.room.get("/dispatch/v1/zones/warwick")["available"]
        if e["service"] == "saou"
    )
    assert available["available_w"] == candidate["power_w"]
    assert candidate["start"] == stamp("2026-02-10 20:12")

    world.advance("2026-03-10 00:00")
    lines = {e["service"]: e["availability"] for e in world.statement(month="2026-02")["lines"]}
    assert lines == {"vaou": "24.00", "saou": "20.00"}
    gross = settled_offline(acme, tmp_path / "export", month="2026-02")
    assert str(gross) == world.statement(month="2026-02")["gross"]


@pytest.mark.services("lfm")
def test_a_crash_in_the_middle_of_a_clearing_gives_the_same_awards_once(world, monkeypatch):
    """Each trade can have only what the one before it left, so the order shows in the awards."""
    acme, hour = world.add_unit("a", capacity_w=100 * KW), ("13 17:00", "13 18:00")
    add_market(world, "evenings", "su")
    world.advance("11 09:00")
    trades = [add_trade(world, "evenings", name, *hour, 40) for name in "dcba"]
    for trade in trades:
        place(world, trade, "a", offer(*hour, 100, 100))
    store, calls = results_store.add, itertools.count(1)

    async def crashing(tx, *results):
        await store(tx, *results)
        if next(calls) == 2:
            await tx.connection.execute("select pg_terminate_backend(pg_backend_pid())")

    monkeypatch.setattr(results_jobs, "BATCH", 1)
    monkeypatch.setattr(results_store, "add", crashing)
    world.advance("12 11:00")

    won = [outcomes(acme, trade)["a"] for trade in reversed(trades)]
    assert (won, next(calls)) == ([[40], [40], [20], ["no_capacity_left"]], 6)
    assert booked(world, "a") == [("17:00", 100, 0, 100)]
