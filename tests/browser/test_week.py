import re
from datetime import date

import pytest
from playwright.sync_api import expect

from tests.browser.looking import PHONE, serious_findings, spills_sideways
from tests.portal.site import PASSWORD
from tests.settlement.billing import DETAILS, OPERATOR
from tests.world import MW, WEEK, at, stamp


def cell(page, when):
    return page.locator(f'td[data-start="{stamp(when)}"]')


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def is_told(page, words):
    expect(page.locator(".notice.good")).to_contain_text(words)


def declared(world, week=WEEK):
    offer = next(d for d in world.room.diary("gen", week).declarations if d.service == "dynamic")
    return [(each.start, each.end, each.capacity_w) for each in offer.periods]


def test_a_week_from_declaring_to_approving(site, world, sign_in):
    world.admin.put("/settlement/v1/operator", OPERATOR)
    world.add_participant(**DETAILS)
    world.add_zone(services=["dynamic"])
    world.add_unit()
    for person in (("acme",), ("room", "control_room"), ("team", "settlement")):
        site.add_person(*person)
    acme, room, team = (sign_in(site.url, name, PASSWORD) for name in ("acme", "room", "team"))

    follow(acme, "Open the diary")
    press(acme, "Clear the week")
    cell(acme, "13 16:00").drag_to(cell(acme, "14 18:30"))
    acme.get_by_label("Power").fill("0.5")
    acme.keyboard.press("Enter")
    for key in ("ArrowRight", "Space", "Shift+ArrowDown", "Shift+ArrowDown", "ArrowUp", "Delete"):
        acme.keyboard.press(key)
    acme.get_by_label("Greatest run").fill("240")
    press(acme, "Save the week")
    is_told(acme, "Dynamic is declared")
    assert declared(world) == [
        (at("13 16:00"), at("13 19:00"), MW),
        (at("14 16:00"), at("14 16:30"), MW // 2),
        (at("14 17:00"), at("14 17:30"), MW // 2),
        (at("14 17:30"), at("14 19:00"), MW),
    ]

    world.advance("8 09:00")
    follow(room, "Acceptance")
    room.get_by_label("Need (MW)").fill("1")
    for day in ("Monday", "Wednesday", "Thursday", "Friday"):
        room.get_by_label(day).uncheck()
    press(room, "Mark")
    press(room, "Propose windows")
    expect(room.locator(".stat", has_text="Expected cost")).to_contain_text("£105.00")
    assert serious_findings(room) == []
    press(room, "Accept 1 window")
    is_told(room, "Accepted 1 window")
    acme.reload()
    expect(cell(acme, "13 18:30")).to_have_accessible_name(
        "Tue 13 Jan 2026, 18:30 GMT, 1.00 MW accepted"
    )

    world.advance("13 16:00")
    follow(room, "Dispatch")
    follow(room, "Instruct")
    room.get_by_label("Power").first.fill("1")
    press(room, "Review the instruction")
    expect(room.get_by_role("heading", name="Instruct 1.00 MW in Warwick?")).to_be_visible()
    assert (world.events(), serious_findings(room)) == ([], [])
    press(room, "Instruct now")
    is_told(room, "Instructed 1.00 MW from 1 unit")
    world.advance("13 16:25")
    world.send("gen", "13 16:15", [MW] * 9 + [700_000])
    expect(room.locator(".cards .figure strong")).to_have_text("70%")
    expect(room.locator("#now")).to_contain_text("16:25 GMT")
    follow(room, "Stop")
    press(room, "Stop the event")
    is_told(room, "gen stops at")

    world.advance("13 17:00")
    follow(acme, "Meter files")
    file = {"name": "m.csv", "mimeType": "text/csv"}
    acme.get_by_label("File", exact=True).set_input_files(
        file | {"buffer": b"Time;kW\n13/01/2026 16:25;1000\n13/01/2026 16:26;0\n"}
    )
    press(acme, "Preview")
    expect(acme.locator(".preview")).to_contain_text("2 new, 0 corrected")
    acme.get_by_label("Reason").fill("Any change makes the preview stale")
    expect(acme.locator(".preview")).to_be_empty()
    press(acme, "Preview")
    expect(acme.locator(".preview")).to_contain_text("2 new, 0 corrected")
    assert serious_findings(acme) == []
    press(acme, "Store the readings")
    is_told(acme, "Stored 2 new")

    world.advance("2026-02-04 00:00")
    follow(acme, "Events")
    acme.locator("tbody a").click()
    for line in ("reading", "baseline", "target"):
        expect(acme.locator(f".plot path.{line}")).to_have_attribute("d", re.compile(r"^M.+H"))
    follow(acme, "Home")
    follow(acme, "Review")
    with acme.expect_download() as download:
        follow(acme, "PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")
    follow(acme, "Explain")
    acme.locator("summary").click()
    expect(acme.get_by_role("row", name="16:24 GMT")).to_contain_text("700.000")
    follow(acme, "Dispute this line")
    acme.get_by_label("Reason").fill("<script>throw 1</script> The meter slipped.")
    press(acme, "Raise the dispute")
    is_told(acme, "Disputed")

    follow(team, "Disputes")
    expect(team.locator("tbody")).to_contain_text("<script>throw 1</script>")
    follow(team, "Answer")
    team.get_by_label("Outcome").select_option("rejected")
    team.get_by_label("Your answer").fill("The reading stands.")
    press(team, "Send the answer")
    is_told(team, "rejected")

    acme.reload()
    press(acme, "Approve")
    press(acme, "Approve it")
    is_told(acme, "approved")
    assert world.statement()["state"] == "invoiced"


@pytest.mark.services
def test_a_finger_marks_the_hour_that_the_clocks_repeat_on_a_phone(site, world, sign_in):
    world.add_zone(services=["dynamic"])
    world.advance("2026-10-12 09:00")
    world.add_unit()
    site.add_person("acme")
    page = sign_in(site.url, "acme", PASSWORD, viewport=PHONE, has_touch=True)
    page.get_by_role("button", name="Menu").tap()
    page.locator("#menu").get_by_role("link", name="Diary").tap()
    press(page, "Clear the week")
    page.get_by_label("Power").fill("3")
    cell(page, "2026-10-25 01:00Z").tap()
    expect(page.locator("#brush-slip")).to_have_text("The contract is for 1.00 MW.")
    page.get_by_label("Power").fill("1")
    for when in ("2026-10-25 01:00Z", "2026-10-25 00:00Z", "2026-10-25 00:00Z"):
        cell(page, when).tap()
    assert (spills_sideways(page), serious_findings(page)) == (False, [])
    page.evaluate("document.querySelector('h1').after(document.createElement('button'))")
    assert [rule for _, rule, _ in serious_findings(page)] == ["button-name"]
    press(page, "Save the week")
    is_told(page, "declared")
    assert declared(world, date(2026, 10, 19)) == [
        (at("2026-10-25 01:00Z"), at("2026-10-25 01:30Z"), MW)
    ]
