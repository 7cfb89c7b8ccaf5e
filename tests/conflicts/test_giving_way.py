"""Giving way, taking back and warning, through declarations, dispatch and conflicts."""

from datetime import timedelta
from uuid import uuid4

import pytest

from flexdesk_declarations.windows.rules import withdrawn
from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.events.rules import after_withdrawal, legs_over
from tests.conflicts.days import Monday
from tests.conflicts.files import theirs
from tests.conflicts.test_service import API, Desk
from tests.lfm import market
from tests.world import MW, at, refused, stamp

pytestmark = pytest.mark.services("dispatch", "conflicts")
HOUR = ["17:30", "18:00"]


def sent(when):
    return f"2026-01-{when}:00.00"


def planned(world, unit):
    return [(e["start"], e["end"]) for e in world.events(unit=unit) if e["state"] != "cancelled"]


@pytest.mark.slow
def test_an_alternative_is_accepted_late_and_the_window_is_taken_back(world):
    for name in ("gen", "spare"):
        world.add_unit(name)
    desk = Desk(world)
    world.declare("spare", "secure", ("12 17:00", "12 19:00"))
    window = desk.window()
    world.advance("10 09:00")
    with refused(409, "has closed"):
        world.accept("spare", "secure", "12 17:00", "12 18:00")

    desk.upload(theirs(ends=HOUR, price=900, sent=sent("10 09:00")))
    (finding,) = desk.findings(alert=True)
    assert (finding["state"], planned(world, "gen")) == ("resolved", [])
    with refused(409, "has closed"):
        world.accept("spare", "secure", "12 17:00", "12 18:30")
    world.accept("spare", "secure", "12 17:00", "12 18:00")
    assert desk.findings(alert=True) == []

    desk.upload(theirs(id=2, ends=["18:00"], status="rejected", sent=sent("10 09:05")))
    (finding,) = desk.findings(alert=True)
    (offer,) = finding["offered_back"]
    assert (offer.pop("window"), offer["start"]) == (window["id"], stamp("12 17:30"))
    taking_back = f"/declarations/v1/windows/{window['id']}/reinstatements"
    world.room.post(taking_back, offer)
    with refused(409, "no half hour"):
        world.room.post(taking_back, offer)
    assert planned(world, "gen") == [(stamp("12 17:30"), stamp("12 18:00"))]
    assert (desk.findings(alert=True), len(desk.withdrawn())) == ([], 1)
    news = world.owner("gen").get("/dispatch/v1/notifications")["items"]
    assert [each["type"] for each in news if each["data"].get("id") == window["id"]] == [
        "window.accepted",
        "window.withdrawn",
        "window.accepted",
    ]

    # What a person took back is not given up again behind that person's back.
    world.room.post(taking_back, {})
    (finding,) = desk.findings(state="waiting")[:1]
    assert "already taken this window back" in finding["alert_because"]
    assert desk.withdrawn() == []


@pytest.mark.slow
def test_only_a_margin_notice_stops_a_running_event_and_a_side_that_lags_is_chased(world):
    for name in ("gen", "spare"):
        world.add_unit(name)
    desk = Desk(world)
    world.declare("spare", "secure", ("12 17:00", "12 20:00"))
    desk.window(end="12 20:00")
    desk.upload(theirs(ends=["20:00"], price=1))
    (kept,) = desk.findings(alert=False)
    assert at(kept["give_way_by"]) == world.sandbox.now + timedelta(hours=1)
    world.advance(kept["give_way_by"])
    (late,) = desk.findings(alert=True)
    assert late["alert_because"] == "the ESO was told to give way, and has not"
    desk.upload(theirs(id=2, ends=["20:00"], status="cancelled"))
    assert desk.findings(alert=True) == []

    world.advance("12 17:05")
    desk.upload(theirs(id=3, ends=["19:00"], price=900, sent=sent("12 17:05")))
    (waiting,) = desk.findings(alert=True)
    assert waiting["alert_because"] == "its event has already been instructed"
    assert planned(world, "gen") == [(stamp("12 17:00"), stamp("12 20:00"))]

    with refused(422, "48 hours"):
        desk.eso.post(f"{API}/margin-notices", {"start": at("12 18:00"), "end": at("22 18:00")})
    notice = desk.eso.post(
        f"{API}/margin-notices", {"start": at("12 18:00"), "end": at("12 19:00")}
    )
    assert planned(world, "gen") == [
        (stamp("12 17:00"), stamp("12 18:30")),
        (stamp("12 19:00"), stamp("12 20:00")),
    ]
    assert desk.eso.post(f"{API}/margin-notices/{notice['id']}/cancellation")["cancelled_at"]


def test_dispatch_warns_of_a_known_conflict_and_an_instruction_raises_its_alert(world):
    world.add_unit()
    desk = Desk(world)
    desk.window(service="dynamic")
    world.add_zone("southam", services=["restore"])
    world.add_unit("set", zone="southam", asset_ids=["Set-1"])
    desk.upload(theirs(ends=["18:00"]) + theirs("SET-1", at="Southam"))
    world.advance("12 16:45")
    order = world.room.get("/dispatch/v1/zones/southam/merit-order", service="restore")
    assert "known conflict" in order["candidates"][0]["warnings"][0]
    order = world.room.get("/dispatch/v1/zones/warwick/merit-order", service="dynamic")
    (warning,) = order["candidates"][0]["warnings"]
    assert "17:30" in warning
    assert "known conflict" in warning
    early = world.instruct("gen", minutes=30)
    assert (early["warnings"], desk.findings(alert=True)) == ([], [])
    longer = world.room.post(f"/dispatch/v1/events/{early['id']}/extend", {"end": at("12 18:00")})
    assert longer["warnings"] == [warning]
    assert "instructed all the same" in desk.findings(alert=True)[0]["alert_because"]


@pytest.mark.slow
@pytest.mark.services("dispatch", "conflicts", "metering", "lfm")
def test_the_markets_curtailment_is_in_our_file_and_a_zones_call_passes_over_it(world):
    market.open_example(world)
    desk = Desk(world)
    for unit in ("gas", "w1"):
        world.accept(unit, "dynamic", "12 12:00", "12 14:00", capacity_w=2 * MW)
    market.clear(world)
    rows = [row for row in desk.sent("services")[-1] if row["service_status"] == "dispatched"]
    assert [(*r["asset_ids"], r["service_impact"], r["power_required"]) for r in rows] == [
        ("gas", "generator turn down", "1")
    ] * 2
    desk.upload(theirs("gas", impact="generator turn up", ends=["13:00"], scenario="EMN"))
    (finding,) = desk.findings(type=2)
    assert (finding["action"], finding["keeps"], finding["alert"]) == ("report", None, True)

    zone = "/dispatch/v1/zones/warwick"
    (dynamic,) = (e for e in world.room.get(zone)["available"] if e["service"] == "dynamic")
    call = {"service": "dynamic", "power_w": 4 * MW, "minutes": 30}
    done = world.room.post(f"{zone}/events", call)
    assert ([each["unit"] for each in done["events"]], dynamic["units"]) == (["w1"], 1)
    causes = {each["unit"]: each["cause"] for each in done["passed_over"]}
    assert "set-point of the curtailment market, to export at most 0.1 MW" in causes["gas"]
    assert "set-point" in world.instruct("gas", minutes=30)["warnings"][0]
    assert world.instruct("gas", start="12 13:30", waive_recovery="Agreed")["warnings"] == []


def test_a_withdrawal_that_no_person_decided_loses_a_race_with_an_instruction():
    monday = Monday()
    monday.window("gen")
    (window,), span = monday.diary.windows, {"start": at("12 17:00"), "end": at("12 17:30")}
    event = EventRecord(
        **window.belonging,
        **span,
        id=uuid4(),
        service="secure",
        state="instructed",
        legs=legs_over([window], window.span),
        recovered_at=window.end,
    )
    for spares_called, state in ((True, "instructed"), (False, "cancelled")):
        cut = withdrawn(window, window.span, "x", monday.now, spares_called=spares_called)
        monday.diary.windows[:] = [cut]
        monday.diary.events[:] = [after_withdrawal(event, cut, monday.now)]
        assert (monday.diary.events[0].state, len(monday.day.dso)) == (state, spares_called)
