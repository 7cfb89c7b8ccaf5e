import pytest

from tests.portal.site import links_in, words_of

pytestmark = pytest.mark.services()
UNIT = {"name": "Gen", "kind": "standby", "reading_minutes": "1", "contract.start": "2026-01-01"}
UNIT |= {"contract.directions": "demand_down", "contract.end": "2026-07-01"}


def test_a_very_large_unit_is_queried_and_a_price_left_empty_stays(site, world):
    world.add_participant()
    world.add_zone()
    admin = site.visitor("boss", "admin")
    new = UNIT | {"id": "gen", "participant": "acme", "zone": "warwick", "capacity_w": "500"}
    assert "Was it meant in kW?" in admin.says("register/units/new", new)
    assert world.admin.units() == []
    assert "Added Gen" in admin.says("register/units/new", new, confirmed="yes")
    assert "Saved Gen" in admin.says("register/units/gen/amend", UNIT, capacity_w="500")
    assert "Was it meant in kW?" in admin.says("register/units/gen/amend", UNIT, capacity_w="600")
    rows = "id,name,participant,zone,kind,capacity_mw,start\n"
    rows += "".join(f"u{mw},U,acme,warwick,standby,{mw},2026-01-01\n" for mw in (100, 101))
    assert "1 unit would be registered at over 100.00 MW: u101." in admin.says(
        "register/units/import", file=rows
    )
    change = {"zone": "warwick", "service": "secure", "effective": "2026-03-01"}
    assert "Give this, or the fee" in admin.says("register/prices/new", change, status=422)
    assert "Unchanged £160.00/MWh" in admin.says("register/prices/new", change, price_per_mwh="160")


@pytest.mark.slow
def test_a_contract_is_amended_backdated_extended_and_ended_and_a_claim_is_decided(site, world):
    world.add_unit("first", "rival", asset_ids=["G1"])
    world.add_unit(contract={"end": "2026-07-01"}, asset_ids=["G1"])
    admin, team = site.visitor("boss", "admin"), site.visitor("ann", "settlement")
    acme, mill = site.visitor("acme"), {"name": "Mill", "address": "1 Lane"}
    assert "Greatest run" in admin.says(
        "contracts/gen/sites/new", mill, max_run_minutes="0", status=422
    )
    assert "Mill 1 Lane – Runs at most 45 min" in admin.says(
        "contracts/gen/sites/new", mill, max_run_minutes="45"
    )
    person = {"name": "Director", "side": "participant"}
    assert "Director The participant" in admin.says("contracts/gen/authorised_persons/new", person)
    remove = "contracts/gen/authorised_persons/remove"
    assert "changed meanwhile" in admin.says(remove, place="0", version="2", status=422)
    assert "Director" not in admin.says(remove, place="0", version="3")

    backdating = {"terms": "limits", "start": "2026-01-01", "reason": "Left out"}
    preview = team.says("contracts/gen/backdate", backdating)
    assert "from (None) to (Runs at most 45 min) Months January 2026" in preview
    assert "Backdated" not in acme.reads("contracts/gen")
    team.send("contracts/gen/backdate", backdating, confirmed="yes")
    assert "Backdated to 1 Jan 2026" in acme.reads("contracts/gen")

    (claim,) = (link for link in links_in(team.open("contracts/gen")) if "/claims/" in link)
    assert "Paid Both, as they are separate plant" in team.says(
        claim, keeps="both", reason="Two sets"
    )
    assert "rival" not in words_of(acme.open("contracts/gen")) + acme.reads("contracts")

    assert "now ends on 1 Oct 2026" in acme.says("contracts/gen/extend", end="2026-10-01")
    breach = {"for_cause": "yes", "reason": "Not paid"}
    assert "nothing more is paid" in acme.says("contracts/gen/terminate", breach)
    ended = acme.says("contracts/gen/terminate", breach, confirmed="yes")
    assert "Ended for cause, by the participant" in ended
