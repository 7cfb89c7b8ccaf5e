"""One January, lived through the API by units that each try a way to be paid for nothing."""

from decimal import Decimal

import pytest

from tests.settlement.billing import notified
from tests.settlement.test_billing_export import figures, settled
from tests.world import MW, at, stamp

API = "/declarations/v1"
FIRST, SECOND = ("12 16:00", "12 20:00"), ("14 16:00", "14 20:00")


def amend(world, name, contract=None, **details):
    unit = world.admin.get(f"{API}/units/{name}")
    body = {key: value for key, value in unit.items() if key not in ("id", "version")} | details
    world.admin.put(f"{API}/units/{name}", body | {"contract": unit["contract"] | (contract or {})})


def earned(world, participant="acme"):
    lines = world.statement(participant)["lines"]
    return {e["unit"]: (Decimal(e["availability"]), Decimal(e["utilisation"])) for e in lines}


@pytest.mark.slow
def test_only_time_in_which_a_unit_could_be_called_is_paid_and_the_export_agrees(world, tmp_path):
    contracts = {
        "zero": {},
        "short": {"max_run_minutes": 60},
        "raised": {"monthly_limit_minutes": 240},
        "resting": {"recovery_hours": 24},
        "wavering": {},
        "ended": {"min_run_minutes": 120},
        "first": {},
    }
    for name, contract in contracts.items():
        acme = world.add_unit(name, contract=contract, asset_ids=[name])
    rival = world.add_unit("second", "rival", asset_ids=["FIRST"])
    world.declare("zero", "dynamic", FIRST, weekly_limit_minutes=0)
    warnings = {
        name: world.accept(name, "dynamic" if name == "zero" else "secure", *FIRST)[0]["warnings"]
        for name in (*contracts, "second")
    }
    assert {name for name in warnings if warnings[name]} == {"zero", "short"}
    assert warnings["short"] == [
        "From 2026-01-12 17:00 GMT to 2026-01-12 20:00 GMT it cannot be called, and no fee is "
        "paid: the unit's greatest run ruled it out."
    ]
    assert "monthly limit" in world.accept("raised", "secure", *SECOND)[0]["warnings"][0]
    acme.give_notice("resting", at("12 16:30"), at("12 17:00"))
    notice = acme.give_notice("wavering", at("12 16:00"), at("12 18:00"))

    world.advance("12 15:55")
    taken_back = acme.post(f"{API}/unavailability/{notice.id}/end")
    assert (taken_back["end"], taken_back["counts_until"]) == (stamp("12 16:00"), stamp("12 16:10"))
    world.advance("12 17:00")
    acme.post(f"{API}/units/ended/terminations", {"reason": "Not paid", "for_cause": True})
    assert [each["end"] for each in world.events(unit="ended")] == [stamp("12 17:01")]
    world.advance("13 09:00")
    amend(world, "raised", {"monthly_limit_minutes": 480})
    world.advance("14 20:00")
    for name in (*contracts, "second"):
        world.send(name, FIRST[0], [MW] * 240)
    world.send("raised", SECOND[0], [MW] * 240)
    world.advance("2026-02-04 00:00")

    assert earned(world) == {
        "zero": (0, 0),
        "short": (75, 150),
        "raised": (600, 1200),
        "resting": (Decimal("37.50"), 75),
        "wavering": (Decimal("262.50"), 575),
        "ended": (75, 150),
        "first": (300, 600),
    }
    assert earned(world, "rival") == {"second": (0, 0)}
    failures = world.settlement.items("/settlement/v1/service-failures")
    causes = {each["unit"]: each["causes"] for each in failures}
    assert causes["zero"] == ["Unavailable for 1 of 1 expected windows in 2026-01."]
    assert not causes.keys() & {"raised", "ended", "first", "second"}
    for owner, name in ((acme, "acme"), (rival, "rival")):
        owner.export(name, "2026-01", tmp_path / name)
        statement, notes = settled(tmp_path / name, "2026-01")
        stated = owner.statement(name, "2026-01")
        assert notes[0] == "This agrees with revision 1 in statement.json."
        assert [e["periods"] for e in figures(statement.lines) if e["unit"] != "wavering"] == [
            e["periods"] for e in figures(stated.lines) if e["unit"] != "wavering"
        ]

    (hold,) = notified(rival, "hold.changed")
    assert "acme" not in str(hold)
    world.settlement.post(
        hold["route"], {"keeps": "later", "start": "2026-01-01", "reason": "Sold"}
    )
    backdating = {"terms": ["limits"], "start": "2026-01-01", "reason": "Mistyped"}
    amend(world, "wavering", {"max_run_minutes": 30})
    world.advance("2026-02-04 01:00")
    assert (earned(world)["first"], earned(world, "rival")["second"]) == ((0, 0), (300, 600))
    assert earned(world)["wavering"] == (Decimal("262.50"), 575)
    amend(world, "short", {"max_run_minutes": None})
    world.settlement.post(f"{API}/units/short/backdatings", backdating)
    world.advance("2026-02-04 02:00")
    assert earned(world)["short"] == (300, 150)
