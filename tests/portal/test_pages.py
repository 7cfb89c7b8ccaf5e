import json
import re

import pytest

from flexdesk.demo.conflict import eso_file
from flexdesk_portal.navigation import menu_for
from flexdesk_shared.auth.caller import ROLES
from flexdesk_shared.mpan import check_digit
from tests.conflicts.files import HIERARCHY, table, theirs
from tests.conflicts.test_power_flow import ring
from tests.portal.site import links_in, words_of
from tests.servers import wait_until
from tests.settlement.billing import DETAILS
from tests.world import MW, WEEK, at, stamp

REGISTER = "/declarations/v1"
NASTY = """<img src=x>"'{{7*7}}"""
services = pytest.mark.services


def marks(**by_time):
    return json.dumps({stamp(f"13 {t[1:3]}:{t[3:]}"): mw for t, mw in by_time.items()})


@pytest.mark.slow
def test_every_page_of_an_empty_platform_opens_for_its_role(site, world):
    world.add_participant("participant")
    for role in sorted(set(ROLES) - {"network_management"}):  # That one is a program.
        visitor = site.visitor(role, None if role == "participant" else role)
        todo = [f"/portal/{entry.page}" for group in menu_for(role).values() for entry in group]
        for link in todo:
            page = visitor.open(link)
            assert "not answering" not in page.text
            todo += [each for each in dict.fromkeys(links_in(page)) if each not in todo]


@services()
def test_a_refusal_is_shown_beside_its_field_with_the_typing_kept_as_text(site, world):
    world.add_participant()
    world.add_zone()
    admin = site.visitor("boss", "admin")
    unit = {"id": "g", "name": NASTY, "participant": "acme", "zone": "warwick", "kind": "standby"}
    unit |= {"capacity_w": "1.25", "reading_minutes": "1", "contract.start": "2026-01-01"}
    unit["contract.directions"] = "demand_down"
    for name, slip, cause in (
        ("capacity_w", "1,25", "Write a number"),
        ("mpans", "1200000000003", "The MPAN"),
        ("contract.recovery_hours", "9999", "Must be less"),
    ):
        page = admin.send("register/units/new", unit | {name: slip}, status=422).text
        assert f'/{name}/notes" class="error">{cause}' in page
        assert f'value="{slip}"' in page
        assert "<img src=x>" not in page
    page = admin.send("register/units/new", unit)
    assert words_of(page).count(NASTY) == 2
    assert "<img src=x>" not in page.text + admin.open("audit").text


@services()
def test_amending_a_unit_keeps_what_its_form_does_not_show(site, world):
    slot = {"weekdays": [1], "from_time": "16:00:00", "to_time": "19:00:00"}
    contract = {"expected_windows": [slot], "directions": ["demand_up", "demand_down"]}
    world.add_unit(contract=contract | {"max_run_minutes": 60})
    before = world.admin.get(f"{REGISTER}/units/gen")
    typed = {"name": "Renamed", "kind": "standby", "capacity_w": "1", "reading_minutes": "1"}
    typed |= {"contract.start": "2026-01-01", "contract.directions": ["demand_down", "demand_up"]}
    site.visitor("boss", "admin").send("register/units/gen/amend", typed)
    before["contract"]["max_run_minutes"] = None
    assert world.admin.get(f"{REGISTER}/units/gen") == before | {"name": "Renamed", "version": 2}


@services()
def test_an_admin_fills_the_register_from_spreadsheets_and_forms(site, world):
    admin, zones = site.visitor("boss", "admin"), "ID;Name\nw;Warwick\n"
    assert "Warwick w Dynamic, Restore" in admin.says("register/zones/import", file=zones)
    assert "No zones yet" in admin.reads("register/zones")
    assert "Imported 1 row" in admin.says("register/zones/import", file=zones, confirmed="yes")
    assert "upload.csv row 2 id" in admin.says("register/zones/import", file=zones, status=422)
    for kind, row in (
        ("participants", "a,Acme"),
        ("units", "g,Gen,a,w,standby,1.5,2026-01-01"),
        ("prices", "dynamic,2026-03-01,310,6,w"),
    ):
        blank = admin.open(f"register/{kind}/blank.csv").text
        assert "How it was understood" in admin.says(f"register/{kind}/import", file=blank + row)
        admin.send(f"register/{kind}/import", file=blank + row, confirmed="yes")
    change = {"unit": "g", "service": "dynamic", "fee": "7", "price_per_mwh": "£1,200"}
    assert "First day:" in admin.says(
        "register/prices/new", change, effective="2026-01-09", status=422
    )
    listed = admin.says("register/prices/new", change, effective="2026-04-01")
    assert "Unit g Dynamic 1 Apr 2026 £7.00/MW/h £1,200.00/MWh" in listed
    assert "shown only once" in admin.says("people/new", username="x", name="X", role="eso")


@services()
def test_a_diary_sent_after_the_lock_is_refused_and_new_availability_is_not(site, world):
    world.add_unit()
    acme, path = site.visitor("acme"), f"diary?unit=gen&week={WEEK}&service=dynamic"
    acme.send(path, periods=marks(t1600="1", t1630="1", t1700="0.5"), max_run_minutes="60")
    too_much = acme.send(path, periods=marks(t0900="2"), status=422)
    assert "Calendar:" in words_of(too_much)
    assert 'data-mw="2"' in too_much.text
    for unreadable in ("", "[]", '{"2026-01-13T09:00": "1"}', '{"x": 1}'):
        assert "calendar was not sent" in acme.says(path, periods=unreadable, status=422)
    world.advance("8 00:00")
    assert "Too late" in acme.says(path, periods=marks(t0900="1"), status=422)
    acme.send(path, periods=marks(t2000="1"), late="yes")
    offer = next(d for d in world.room.diary("gen", WEEK).declarations if d.service == "dynamic")
    assert [(p.start, p.end, p.capacity_w) for p in offer.periods] == [
        (at("13 16:00"), at("13 17:00"), MW),
        (at("13 17:00"), at("13 17:30"), MW // 2),
        (at("13 20:00"), at("13 20:30"), MW),
    ]
    assert offer.max_run_minutes == 60
    assert "Carried over" in acme.reads("diary?unit=gen&week=2026-01-19&service=dynamic")


@services()
def test_unavailability_is_given_in_london_time_and_ended(site, world):
    world.add_unit()
    acme = site.visitor("acme")
    notice = {"unit": "gen", "reason": NASTY, "end": "2026-10-25T09:00"}
    asked = acme.send("availability", notice, start="2026-10-25T01:30", status=422)
    assert "The second, in GMT" in asked.text
    page = acme.says("availability", notice, start=["2026-10-25T01:30", "GMT"])
    assert f"Sun 25 Oct, 01:30–09:00 GMT Notice {NASTY}" in page
    acme.send("availability/override", unit="gen", confirmed="yes")
    (entry,) = world.room.items(f"{REGISTER}/unavailability", awaiting_reason=True)
    assert "Say why gen was unavailable" in acme.reads("home")
    assert "A fault" in acme.says(f"availability/{entry['id']}/reason", reason="A fault")
    assert "has ended" in acme.says(f"availability/{entry['id']}/end")


@pytest.mark.slow
@services("dispatch")
def test_an_instruction_waits_for_its_confirmation_and_is_given_once(site, world):
    for unit in ("a", "b", "c"):
        world.add_unit(unit)
    for unit in ("a", "b", "c"):
        (window,) = world.accept(unit, "dynamic", "13 16:00", "13 19:00")
    world.advance("13 16:00")
    room, query = site.visitor("room", "control_room"), "?service=dynamic&direction=demand_down"
    path = f"dispatch/zones/warwick/instruct{query}"
    assert "Only 3.00 MW can be called" in room.says(path, power_w="4")
    assert world.events() == []
    for _ in range(2):
        room.send(path, power_w="1", minutes="30", confirmed="yes", once="the same showing")
    (event,) = world.events()
    by_name = f"dispatch/zones/warwick/instruct-unit{query}"
    assert "called already" in room.says(by_name, unit="a", confirmed="yes", status=422)
    assert "Instruct b?" in room.says(by_name, unit="b")
    room.send(by_name, unit="b", confirmed="yes")
    assert "ends at 17:30 GMT" in room.says(f"events/{event['id']}/extend", end="2026-01-13T17:30")
    assert "knows that you have it" in site.visitor("acme").says(
        f"events/{event['id']}/acknowledge"
    )
    assert "Withdrawn" in room.says(f"acceptance/windows/{window['id']}/withdraw", reason="Mild")
    assert "b 1.00 MW, Tue 13 Jan, 16:15" in room.reads("dispatch/zones/warwick/stop")
    assert "Stopped 2 events" in room.says("dispatch/zones/warwick/stop")
    world.advance("13 16:30")
    alert = next(iter(world.room.items("/dispatch/v1/alerts")))
    assert "In hand: room" in room.says(f"dispatch/alerts/{alert['id']}/seen")
    need = {"start": "2026-01-20T16:00", "end": "2026-01-20T19:00", "power_w": "2"}
    need |= {"direction": "demand_down", "likelihood": "firm"}
    room.send("acceptance/signpost?zone=warwick&service=dynamic", need)
    assert [each["power_w"] for each in world.room.items(f"{REGISTER}/signposts")] == [2 * MW]


@services("dispatch")
def test_a_participant_sets_up_its_own_connections(site, world, receiver):
    world.add_unit()
    world.rest()
    acme = site.visitor("acme")
    client = re.search(r"client_\w+", acme.says("connections/credentials", name="SCADA"))[0]
    assert "Revoked" in acme.says(f"connections/credentials/{client}/revoke", confirmed="yes")
    assert "Endpoint:" in acme.says("connections/webhooks", url="not an address", status=422)
    made = acme.send("connections/webhooks", url=receiver.url)
    assert "whsec_" in made.text
    hook = links_in(made)[-1]
    assert "one message at a time" in acme.reads(hook)
    assert "up to 20 messages" in acme.says(f"{hook}/concurrency", concurrency="20")
    acme.send(f"{hook}/test", unit="gen")
    wait_until(lambda: acme.reads(hook).count("Delivered") == 2, "both test messages")
    again = re.search(r'action="([^"]+/deliveries/\d+)"', acme.open(hook).text)[1]
    assert "sent again" in acme.says(again)
    assert "whsec_" in acme.says(f"{hook}/secret", confirmed="yes")
    assert "is removed" in acme.says(f"{hook}/remove", confirmed="yes")


@services("metering")
def test_a_provider_previews_its_homes_and_their_data_before_either_is_stored(site, world):
    world.add_participant()
    world.add_zone()
    season = {"id": "s", "name": "S", "start": "2026-02-01", "end": "2026-03-01"}
    world.admin.post(f"{REGISTER}/seasons", season | {"enrol_by": "2026-01-15"})
    world.admin.put(f"{REGISTER}/seasons/s/postcodes/warwick", b"postcode\nZZ1 1AA\n")
    acme = site.visitor("acme")
    acme.send("homes/new", id="p", name="P", season="s", zone="warwick", metering="smart")
    cores = [f"99{number:010}" for number in range(100)]
    homes = "mpan,postcode,ev_chargers\n" + "".join(
        f"{c}{check_digit(c)},ZZ1 1AA,1\n" for c in cores
    )
    preview = acme.says("homes/p/list", file=homes + "12,ZZ1 1AA,1\n")
    assert "100 homes Refused 1 row" in preview
    assert "Homes None yet" in acme.reads("homes")
    assert "Enrolled 100 homes" in acme.says("homes/p/list", file=homes, confirmed="yes")
    assert "Contracted for" in acme.says("homes/p/contract", period="evening", target_kw="100")
    world.advance("2026-03-01 09:00")
    data, path = "time,kW\n2026-02-02 16:00,90\n2026-02-02 16:30,95\n", "meter-files/portfolios/p"
    unclear = acme.says(path, file=data.replace("kW", "demand"), month="2026-02", status=422)
    assert "Values are in:" in unclear
    assert "2 half hours" in acme.says(path, file=data, month="2026-02")
    assert "Stored the demand" in acme.says(path, file=data, month="2026-02", confirmed="yes")


@pytest.mark.slow
@services("dispatch", "metering", "settlement")
def test_the_settlement_team_takes_a_statement_from_dispute_to_payment(site, world):
    world.add_participant(**DETAILS)
    world.add_unit()
    world.accept("gen", "dynamic", "13 16:00", "13 19:00")
    world.advance("2026-02-04 00:00")
    acme, team = site.visitor("acme"), site.visitor("team", "settlement")
    site.visitor("boss", "admin").send(
        "register/operator", name="Grid", address="1 Road", vat_number="GB123456782"
    )
    world.settlement.put("/settlement/v1/participants/acme/billing-method", {"method": "invoicing"})
    month = "statements/acme/2026-01"
    for reason in ("A slip", NASTY):
        assert reason in acme.says(f"{month}/lines/1/dispute?revision=1", reason=reason)
    ids = {each["reason"]: each["id"] for each in world.settlement.items("/settlement/v1/disputes")}
    acme.send(f"disputes/{ids['A slip']}/withdraw", confirmed="yes")
    answer, upheld = f"disputes/{ids[NASTY]}/answer", {"outcome": "upheld", "reason": "Agreed"}
    assert "Outcome: Nothing has changed" in team.says(answer, upheld, status=422)
    team.send(answer, upheld, adjustment="10")
    team.send(f"{month}/adjust", unit="gen", amount="-5", reason="Less", confirmed="yes")
    world.advance("2026-02-04 00:30")
    stale = acme.says(f"{month}/approve?revision=1", confirmed="yes", status=422)
    assert "is at revision 2" in stale
    assert "Net £20.00 VAT £4.00 Total £24.00" in stale
    assert "Send your invoice" in acme.says(f"{month}/approve?revision=2", confirmed="yes")
    acme.send(f"{month}/invoice?revision=2", reference="A-1", gross="24.00")
    assert "Batch 1 holds 1 invoice" in team.says("invoices/batches")
    paid = team.says(
        "invoices/1", amount="24", day="2026-02-04", reference="B", towards="principal"
    )
    assert "Outstanding £0.00" in paid
    assert acme.open("invoices/1/invoice.pdf").content.startswith(b"%PDF")
    assert (
        team.open("invoices/batches/1/batch.csv").headers["content-disposition"][:10]
        == "attachment"
    )


@pytest.mark.slow
@services("lfm")
def test_participants_bid_in_a_tender_and_in_the_market(site, world):
    world.add_unit()
    world.rest()
    case = {"purpose": "dynamic", "mw": 1, "days": 10, "mwh": 10, "transport": 0}
    case |= {"hire_per_day": 0, "running_per_mwh": 987}
    made = world.admin.post("/lfm/v1/assessments", {"zone": "warwick", "case": case})
    for client, step in ((world.room, "review"), (world.admin, "approval")):
        client.post(f"/lfm/v1/assessments/{made['id']}/{step}", {"passed": True, "reason": "Yes"})
    call = {"assessment": made["id"], "service": "dynamic", "competed": "utilisation"}
    call |= {"needed_w": MW, "closes_at": at("9 12:00"), "start": "2026-03-01", "end": "2026-04-01"}
    tender = f"tenders/{world.admin.post('/lfm/v1/tenders', call)['id']}"
    acme, admin = site.visitor("acme"), site.visitor("boss", "admin")
    bid = {"unit": "gen", "capacity_w": "1", "price": "250"}
    acme.send(tender, bid)
    assert "You have not bid" in acme.says(f"{tender}/bids/gen/withdraw")
    page = acme.says(tender, bid)
    assert ("£250.00/MWh" in page, "£987" in page) == (True, False)
    assert "sealed until the close" in admin.reads(tender)
    world.advance("9 12:00")
    assert "Awards" in admin.says(f"{tender}/award", benefit_0="1")

    market = {"id": "c", "name": "C", "location": "Warwick", "rules": {"approach": "bid-offer"}}
    world.admin.post("/lfm/v1/constraints", market)
    world.admin.put("/lfm/v1/resources/gen", {"technology": "wind"})
    world.admin.put(
        "/lfm/v1/constraints/c/resources/gen", {"kind": "constrained", "sensitivity": 1}
    )
    order, path = (
        {"start": "2026-01-10T12:00", "end": "2026-01-10T13:00"},
        "market/resources/gen/order",
    )
    assert "Offer price:" in acme.says(path, order, offer_price="9999999", status=422)
    assert "£60.00/MWh Up to 0.50 MW" in acme.says(path, order, offer_price="60", offer_w="0.5")


@pytest.mark.slow
@services("dispatch", "conflicts")
def test_a_proposal_shows_its_clash_and_the_control_room_decides_it(site, world):
    world.add_unit()
    world.admin.put("/conflicts/v1/network/hierarchy", b"node,parent\nGSP,\nWarwick,GSP\n")
    world.admin.put("/conflicts/v1/rules", {"marginal_price": 260, "confirm": True})
    world.advance("8 09:00")
    file = eso_file(1, at("8 09:00"), "gen", "Warwick", 13).decode()
    assert "Received 2 rows" in site.visitor("eso", "eso").says("conflicts/files", file=file)
    room = site.visitor("room", "control_room")
    need = {
        "periods": marks(t1700="1", t1730="1"),
        "direction": "demand_down",
        "expected_use": "10",
    }
    proposal = room.send(f"acceptance?zone=warwick&week={WEEK}&service=dynamic", need)
    assert "Expected cost £35.00" in words_of(proposal)
    assert "Clashes 1" in words_of(proposal)
    assert "Accepted 1 window" in room.says(proposal.url.path)
    world.advance("8 09:05")
    (finding,) = world.room.items("/conflicts/v1/findings", kind="conflict")
    path = f"conflicts/{finding['id']}"
    assert "£410.00/MWh" in room.reads(path)
    assert NASTY in room.says(path, text=NASTY)
    room.send(f"{path}/acknowledge")
    assert "The DSO’s service stays" in room.says(f"{path}/decide", keeps="dso")


@pytest.mark.slow
@services("dispatch", "conflicts")
def test_the_control_room_accepts_an_alternative_and_takes_a_window_back(site, world):
    for unit in ("gen", "spare"):
        world.add_unit(unit)
        world.declare(unit, "secure", ("13 17:00", "13 18:00"))
    # A service at the GSP itself would clash with the alternative too.
    hierarchy = b"node,parent\nGSP,\nWarwick,GSP\nRugby,GSP\n"
    world.admin.put("/conflicts/v1/network/hierarchy", hierarchy)
    world.accept("gen", "secure", "13 17:00", "13 18:00")
    world.advance("13 16:30")
    room = site.visitor("room", "control_room")
    file = eso_file(1, at("13 16:30"), "gen", "Rugby", 13)
    world.room.post("/conflicts/v1/files", file)
    world.rest()
    assert "There is too little time to act" in room.reads("conflicts?show=alerts")
    notice = {"start": "2026-01-13T16:30", "end": "2026-01-13T19:00", "reference": NASTY}
    assert "their events stop" in room.says("conflicts/margin-notices", notice)
    assert NASTY in room.says("conflicts/margin-notices", notice, confirmed="yes")
    world.rest()
    (finding,) = world.room.items("/conflicts/v1/findings", state="resolved")
    path = f"conflicts/{finding['id']}"
    assert "Accepted spare" in room.says(f"{path}/alternatives/spare", confirmed="yes")
    world.rest()
    world.room.post(
        "/conflicts/v1/files", file.replace(b"planned", b"cancelled").replace(b":1,", b":2,")
    )
    world.rest()
    assert "Take the window back" in room.reads(path)
    assert "has been taken back" in room.says(f"{path}/take-back")
    windows = world.room.items("/declarations/v1/windows", service="secure")
    assert [each["withdrawn"] for each in windows] == [[], []]


@services("conflicts")
def test_a_finding_shows_the_loadings_that_it_rests_on(site, world):
    world.add_unit(capacity_w=2 * MW)
    world.accept("gen", "dynamic", "12 17:00", "12 17:30")
    for part, content in (
        ("hierarchy", HIERARCHY),
        ("model", ring(3)),
        ("base-load", b"location,time,load_mw\nSoutham,17:00,8\n"),
    ):
        world.admin.put(f"/conflicts/v1/network/{part}", content)
    world.room.post("/conflicts/v1/files", table(theirs("battery", at="Southam", mw=2)))
    world.rest()
    room = site.visitor("room", "control_room")
    page = room.reads(links_in(room.open("conflicts?kind=conflict&state=reported"))[-1])
    assert float(re.search(r"Both ([0-9.]+)%", page)[1]) == pytest.approx(110, abs=0.5)
