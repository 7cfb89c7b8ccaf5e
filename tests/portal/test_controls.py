"""The queue, and the pages on which the settlement team decides."""

import pytest

from tests.portal.site import links_in
from tests.settlement.billing import BANK, DETAILS, call, open_books
from tests.world import MW

MONTH = "statements/acme/2026-01"
CONFIRM = {"outcome": "confirmed", "reason": "Seen"}


def link_to(visitor, part):
    return next(each for each in links_in(visitor.open("queue")) if part in each)


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "settlement")
def test_two_people_work_through_the_queue(site, world):
    open_books(world, "acme")
    world.add_unit()
    world.accept("gen", "dynamic", "13 16:00", "13 18:00")
    event = call(world, "gen", "13 16:30", [MW // 2])
    world.advance("2026-02-04 00:00")
    acme = site.visitor("acme")
    one, two = (site.visitor(name, "settlement") for name in ("one", "two"))
    assert "Nothing is waiting" in one.reads("queue")

    slip = {"unit": "gen", "amount": "5,000", "reason": "<b>Owed</b>"}
    totals = "Total before, with VAT £6.00 Total after, with VAT £6,006.00"
    assert totals in one.says(f"{MONTH}/adjust", slip)
    assert "second member of staff" in one.says(f"{MONTH}/adjust", slip, confirmed="yes")
    assert "£5,000.00 waits" in acme.reads("queue")
    sign_off = link_to(two, "sign-offs")
    assert totals in two.reads(sign_off)
    assert "another member of staff" in one.says(sign_off, CONFIRM, status=422)
    two.send(sign_off, CONFIRM)
    one.send(f"{MONTH}/lines/1/excuse?revision=1", which=f"event {event}", reason="A flood")
    two.send(link_to(two, "sign-offs"), CONFIRM)
    assert "A revision is pending" in acme.reads(MONTH)
    assert "gen, Dynamic: from £5.00 to £10.00" in one.reads(f"{MONTH}/restate")
    assert "revision 2" in one.says(f"{MONTH}/restate?revision=1&gross=6012.00", reason="Now")

    assert "statement is withheld: Fraud" in one.says(
        f"{MONTH}/withhold?revision=2", reason="Fraud"
    )
    acme.send(f"{MONTH}/approve?revision=2", confirmed="yes")
    two.send(link_to(two, "withholdings"), reason="Cleared")
    two.send(link_to(two, "self-billing"), reference="SB-1", start="2026-01-01")

    moved = DETAILS | {"name": "Acme", "bank_account": BANK | {"number": "22222222"}}
    world.admin.put("/declarations/v1/participants/acme", moved)
    world.rest()
    assert "22222222" not in site.visitor("room", "control_room").reads("register")
    assert 'from "00123456" to "22222222"' in site.visitor("boss", "admin").reads("audit")
    bank = link_to(two, "bank-details")
    assert "needed to confirm" in two.says(bank, CONFIRM, status=422)
    two.send(bank, CONFIRM, sort_code="01-23-45", number="22222222")
    world.rest()
    assert "22222222 £6,012.00" in one.says("invoices/batches")

    one.send("invoices/1", amount="6012", day="2026-02-04", reference="B", towards="principal")
    one.send("invoices/1/entries/1/reverse", reason="Returned", batch_again="on")
    one.send("invoices/1/withhold", reason="Wait")
    two.send(link_to(two, "withholdings"), reason="Go on")
    assert "next batch is due" in one.says("invoices/schedule", weekdays="3", at="09:00")
    assert 'value="3" checked' in one.open("invoices/schedule").text
    world.advance("2026-02-04 09:00")
    assert "First sent in batch 1" in one.reads("invoices/batches/2")
