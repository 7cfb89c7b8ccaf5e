"""Reinforcements, purchases and the ESO's bills."""

import pytest

from tests.lfm.market import GRID, clear, open_example, run_the_hour
from tests.world import MW

pytestmark = [pytest.mark.slow, pytest.mark.services("dispatch", "metering", "lfm", "settlement")]
NASTY = "<script>alert(1)</script>"


def test_a_reinforcement_is_answered_and_committed_and_the_eso_reads_its_bill(site, world):
    open_example(world)
    terms = {"cost": 90, "years": 3, "rate": 0, "sharing": "capacity", "worth_per_mwh": 40}
    world.admin.put(f"{GRID}/estimate", terms)
    wanted = {"clearing": clear(world)["id"], "unit": "gas", "power_w": MW // 10}
    world.sandbox.client("eso").post("/lfm/v1/purchases", wanted)
    run_the_hour(world, gas=50_000)
    world.advance("13 00:00")
    (plan,) = world.admin.items(f"{GRID}/reinforcements")
    path = f"market/reinforcements/{plan['id']}"
    owner, admin = site.visitor("w1"), site.visitor("boss", "admin")

    assert "£90.00" in owner.reads("market/reinforcements")
    assert "Its share now £30.00" in owner.reads(f"{path}/shares/w1")
    assert NASTY in owner.says(f"{path}/shares/w1", way="fund", comment=NASTY)
    assert "w2" not in owner.reads(path)
    assert "must first choose" in admin.says(f"{path}/state", state="committed", status=422)
    assert "Headroom that it adds" in admin.reads(f"{path}/outlook")
    assert "1 Jun 2027" in admin.says(f"{path}/outlook", expected_on="2027-06-01", headroom_w="2")
    accounts = site.visitor("accounts", "settlement")
    assert "£5.00" in accounts.says(f"{path}/shares/w1/payment", amount="5")

    world.advance("2026-02-18 00:00")
    assert "it made no choice in time" in admin.says(f"{path}/state", state="committed")
    assert "February 2026: £6.00" in owner.reads(path)
    eso = site.visitor("eso", "eso")
    assert "£3.30 0.050 MWh £1.65" in eso.reads("purchases")
    assert "£1.65 £0.33 £1.98" in eso.reads("purchases/bills")
    assert eso.open("purchases/bills/1/pdf").content.startswith(b"%PDF")
    line = accounts.reads("statements/gas/2026-01/lines/1")
    assert "accepted in 1 period" in line
    assert "Marginal bid: £45.00/MWh" in line
