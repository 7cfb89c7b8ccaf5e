import pytest

from tests.metering.test_changes import START, restore_event, waiting
from tests.portal.site import links_in
from tests.world import MW


@pytest.mark.slow
@pytest.mark.services("dispatch", "metering", "settlement")
def test_the_team_reads_a_change_and_releases_only_the_version_that_it_read(site, world):
    restore_event(world, [0] * 10)
    world.advance("2026-02-04 01:00")
    team, owner = site.visitor("sam", "settlement"), site.visitor("acme")
    world.send("gen", START, [MW], reason="<b>Reread</b>")
    page = f"reading-changes/{waiting(world)[0]['id']}"
    assert "Sent after the statement" in owner.reads("reading-changes")
    assert "Decide" not in owner.reads(page)
    assert all(said in team.reads(page) for said in ("£10.00", "<b>Reread</b>", "1,000"))
    receipts, decide = (e for e in links_in(team.open(page)) if "/reading-changes/" in e)
    assert "16:00" in team.reads(receipts)
    assert "£10.00" in team.reads(decide)

    world.send("gen", "12 16:01", [MW], reason="And this")
    typed = {"outcome": "released", "reason": "Checked"}
    assert "ore has been sent since" in team.says(decide, typed, status=422)
    assert "The change is released" in team.says(f"{page}/decision/2", typed)

    file = {"file": "time,MW\n2026-01-12 17:00,50\n2026-01-12 17:01,1", "site": "gen"}
    assert "beyond the 10 MW" in owner.says("meter-files", **file)
