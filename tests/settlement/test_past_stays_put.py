"""What may revise an issued statement, and what may not, with real windows and events."""

from dataclasses import replace
from decimal import Decimal

import pytest

from flexdesk_settlement.payments import facts, rules, weekly
from flexdesk_settlement.payments.facts import RULES
from flexdesk_settlement.statements import pending
from flexdesk_shared.gbtime import Month
from tests.settlement.billing import API, DETAILS, call, open_books, queued, settled_offline
from tests.world import MW, at, refused

pytestmark = pytest.mark.services("dispatch", "metering", "settlement")
JANUARY, WHY = f"{API}/statements/acme/2026-01", {"reason": "We checked."}


@pytest.fixture
def acme(world):
    open_books(world, "acme")
    world.rest()
    agreed = {"reference": "SB-1", "start": "2026-01-01"}
    world.settlement.put(f"{API}/participants/acme/self-billing-agreement", agreed)
    return world.participant("acme")


def look_again(world, moment):
    span = Month("2026-01").span
    world.transact("settlement", lambda tx: pending.mark_stale(tx, "acme", span, earns=False))
    world.advance(moment)


def correct(world, unit, start, power_w):
    reading = unit, at(start), power_w
    world.settlement.send_readings([reading], reason="The fiscal meter")


@pytest.mark.slow
def test_new_code_revises_nothing_until_the_team_restates(world, acme, monkeypatch, tmp_path):
    lenient = {"month": "2026-01", "billing": {"failure": {"unavailable_share": 1}}}
    world.admin.post("/declarations/v1/tariffs", lenient)
    for unit in ("gen", "spare"):
        world.add_unit(unit)
    world.accept("gen", "dynamic", "13 16:00", "13 18:00")
    acme.give_notice("gen", at("13 17:30"), at("13 18:00"))
    call(world, "gen", "13 16:30", [MW, MW])
    call(world, "spare", "14 16:30", [MW, MW], "restore")
    world.advance("2026-02-04 00:00")
    acme.approve(acme.statement("acme", "2026-01"))
    issued = world.statement()
    assert (issued["net"], issued["rules_version"]) == ("37.50", RULES)

    def doubled(*given):
        pay = weekly.month_pay(*given)
        return replace(pay, availability=2 * pay.availability)

    monkeypatch.setitem(facts.UNAVAILABLE, "notice", "other words")
    monkeypatch.setitem(rules.SCHEMES, "dynamic", replace(weekly.CONSTRAINT, month=doubled))
    moved = DETAILS | {"name": "Acme Two", "address": "3 New Street"}
    world.admin.put("/declarations/v1/participants/acme", moved)
    look_again(world, "2026-02-05 00:00")
    assert (world.statement(), queued(world)) == (issued, [])
    assert "as they were issued" in acme.get(f"{JANUARY}/lines/1")["sums"][0]
    assert settled_offline(acme, tmp_path / "first") == Decimal(issued["gross"])

    correct(world, "spare", "14 16:30", 0)
    world.advance("2026-02-06 00:00")
    world.advance("2026-02-06 01:00")
    revised = world.statement()
    assert (revised["net"], revised["lines"][0]) == ("27.50", issued["lines"][0])
    assert [each["unit"] for each in revised["changes"]] == ["spare"]
    assert settled_offline(acme, tmp_path / "second") == 33
    acme.approve(acme.statement("acme", "2026-01"))

    correct(world, "gen", "13 16:30", 0)
    world.advance("2026-02-07 00:00")
    world.advance("2026-02-07 01:00")
    assert (world.statement()["revision"], queued(world)) == (2, [("restatement", "-5.00")])
    made = world.settlement.post(f"{API}/batches", {"set_off": False})
    assert (made["to_pay"], made["held"][0]["code"]) == ("0.00", "revision_pending")
    world.settlement.post(f"{JANUARY}/restatement/refusal", WHY)
    look_again(world, "2026-02-08 00:00")
    assert queued(world) == []

    preview = world.settlement.get(f"{JANUARY}/restatement")
    assert (preview["was"]["net"], preview["now"]["net"]) == ("27.50", "22.50")
    with refused(409, "preview it again"):
        world.settlement.post(f"{JANUARY}/restatement", WHY | {"revision": 2, "gross": "26.99"})
    world.settlement.post(f"{JANUARY}/restatement", WHY | {"revision": 2, "gross": "27.00"})
    assert (world.statement()["net"], world.statement()["restated"]["reason"]) == (
        "22.50",
        "We checked.",
    )
    with refused(409, "the figures that it has"):
        world.settlement.post(f"{JANUARY}/restatement", WHY | {"revision": 3, "gross": "27.00"})


@pytest.mark.slow
def test_a_unit_that_cannot_be_settled_blocks_only_its_own_line(world, acme, tmp_path):
    world.add_unit("big")
    world.add_unit("tiny", kind="demand")
    world.accept("big", "dynamic", "13 16:00", "13 20:00")
    world.accept("tiny", "dynamic", "13 16:00", "13 18:00")
    call(world, "tiny", "13 16:30", [-MW])
    world.advance("2026-02-04 00:00")
    first = acme.statement("acme", "2026-01")
    assert [(each.unit, each.code) for each in first.left_out] == [("tiny", "blocked")]
    assert queued(world) == [("blocked_line", "15.00")]
    acme.approve(first)
    assert world.settlement.post(f"{API}/batches", {})["to_pay"] == "24.00"
    assert settled_offline(acme, tmp_path / "first") == 24

    agreed = WHY | {"power_w": -2 * MW}
    world.settlement.put("/metering/v1/units/tiny/baselines/2026-01/agreed", agreed)
    world.advance("2026-02-04 00:15")
    second = world.statement()
    assert (second["net"], second["left_out"], queued(world)) == ("35.00", [], [])


@pytest.mark.slow
def test_force_majeure_takes_an_event_out_of_the_months_delivery(world, acme, tmp_path):
    terms = {"month": "2026-01", "billing": {"failure": {"months_running": 1}}}
    world.admin.post("/declarations/v1/tariffs", terms)
    world.add_unit()
    world.accept("gen", "dynamic", "13 16:00", "13 18:00")
    (window,) = world.accept("gen", "dynamic", "14 16:00", "14 18:00")
    call(world, "gen", "13 16:00", [MW])
    event = call(world, "gen", "13 17:00", [0] * 10)
    acme.give_notice("gen", at("14 16:00"), at("14 18:00"))
    world.advance("2026-02-04 00:00")
    assert (world.statement()["net"], len(acme.service_failures()[0].causes)) == ("8.75", 2)

    for what, worth in (({"event": event}, "3.75"), ({"window": window["id"]}, "0.00")):
        asked = world.settlement.post(f"{API}/force-majeure", WHY | what)
        assert (asked["state"], asked["amount"]) == ("waiting", worth)
        with refused(409, "an excuse for that time"):
            world.settlement.post(f"{API}/force-majeure", WHY | what)
        world.admin.post(f"{API}/sign-offs/{asked['id']}/decision", WHY | {"outcome": "confirmed"})
    world.advance("2026-02-04 01:00")
    assert (world.statement()["net"], acme.service_failures()[0].state) == ("12.50", "cleared")
    assert "force majeure" in " ".join(acme.get(f"{JANUARY}/lines/1")["sums"])
    assert settled_offline(acme, tmp_path / "export") == 15
