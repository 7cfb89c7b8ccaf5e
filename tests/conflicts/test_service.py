"""The running service, with declarations and dispatch beside it."""

import csv
import io
import json

import pytest

from flexdesk_conflicts.int009.reading import read_lines
from tests.conflicts.files import COLUMNS, DOWN, HIERARCHY, UP, amend_file, table, theirs
from tests.world import at, refused, stamp

pytestmark = pytest.mark.services("dispatch", "conflicts")
API = "/conflicts/v1"


class Desk:
    def __init__(self, world):
        self.world, self.eso = world, world.sandbox.client("eso")
        world.admin.put(f"{API}/network/hierarchy", HIERARCHY)
        self.rules()

    def rules(self, **rules):
        self.world.admin.put(f"{API}/rules", {"marginal_price": 100, **rules})

    def window(self, unit="gen", service="secure", start="12 17:00", end="12 18:00"):
        self.world.declare(unit, service, (start, end))
        return self.world.accept(unit, service, start, end)[0]

    def upload(self, rows):
        receipt = self.eso.post(f"{API}/files", rows if type(rows) is bytes else table(rows))
        self.world.rest()
        return receipt

    def findings(self, **filters):
        self.world.rest()
        return list(self.world.room.items(f"{API}/findings", **filters))

    def sent(self, kind):
        """The rows of each file of ours."""
        self.world.rest()
        records = self.eso.items(f"{API}/files", sender="dso", kind=kind)
        files = [self.eso.get(f"{API}/files/{each['number']}") for each in records]
        return [each.get("services") or each["amendments"] for each in files]

    def withdrawn(self):
        self.world.rest()
        windows = self.world.room.items("/declarations/v1/windows")
        return [(part["start"], part["end"]) for each in windows for part in each["withdrawn"]]


@pytest.fixture
def desk(world):
    world.add_zone(services=["secure", "dynamic"])
    world.add_unit()
    return Desk(world)


def test_our_file_follows_acceptance_dispatch_and_unavailability(world, desk):
    world.add_unit("spare", kind="demand", mpans=["9900001190016"], asset_ids=["S-1"])
    world.declare("spare", "dynamic", ("12 17:00", "12 17:30"))
    desk.window(service="dynamic")
    (first,) = desk.sent("services")
    assert [
        (r["availability_window"], r["marginal_price_of_alternative"], r["alternatives"])
        for r in first
    ] == [(stamp("12 17:30"), "305.00", 1), (stamp("12 18:00"), "100", 0)]
    assert {(r["service_type"], r["service_impact"], r["network_location"]) for r in first} == {
        ("post-fault constraint management", UP, "Warwick")
    }

    world.advance("12 16:30")
    world.instruct("gen", start="12 17:00", minutes=30)
    assert [row["service_status"] for row in desk.sent("services")[-1]] == ["dispatched"]
    away = {"start": at("12 17:30"), "end": at("12 19:00")}
    world.owner("gen").post("/declarations/v1/units/gen/unavailability", away)
    assert [row["service_status"] for row in desk.sent("services")[-1]] == ["cancelled"]

    day = {"start": at("12 00:00"), "end": at("13 00:00")}
    (whole,) = desk.eso.post(f"{API}/schedules", day)
    forms = [
        desk.eso.request("GET", f"{API}/files/{whole['number']}", query={"form": form}).content
        for form in ("json", "csv")
    ]
    as_json, as_csv = (read_lines(each, "ours", "dso") for each in forms)
    assert len(as_json) == 1
    assert as_json[0].item == as_csv[0].item


def test_a_file_is_kept_as_it_came_and_taken_once(world, desk):
    file = b"\xef\xbb\xbf" + table(theirs("battery", kind="STOR", at="Atlantis"))
    receipt = desk.upload(file)
    assert ["Atlantis" in receipt["unchecked"][0], "STOR" in receipt["unchecked"][1]] == [True] * 2
    assert desk.eso.request("GET", f"{API}/files/{receipt['file']['number']}").content == file
    assert desk.upload(file)["repeated"]
    with refused(409, "transaction 1 has already come"):
        desk.upload(theirs("battery", mw=2))
    with refused(422, "row 2", "row 4"):
        desk.upload(theirs(id=2, mw=-1) + theirs(id=2) + theirs(id=2, impact="sideways"))
    assert len(list(desk.eso.items(f"{API}/files", sender="eso"))) == 1

    assert [(f["kind"], f["alert"]) for f in desk.findings()] == [("unchecked", True)] * 2
    desk.rules(products={"stor": "pre-fault"})
    world.admin.put(f"{API}/network/hierarchy", HIERARCHY + b"Atlantis,Faraway,,\n")
    assert desk.findings() == []


def test_the_dso_gives_way_for_the_half_hours_that_clash_and_an_alternative_is_proposed(
    world, desk
):
    world.add_unit("spare")
    world.declare("spare", "secure", ("12 17:00", "12 18:00"))
    desk.window()
    desk.upload(theirs(id=77, price=900))

    (finding,) = desk.findings()
    assert (finding["type"], finding["state"], finding["keeps"]) == (2, "resolved", "eso")
    assert (finding["outstanding"], finding["alternatives"][0]["unit"]) == ([], "spare")
    assert desk.withdrawn() == [(stamp("12 17:00"), stamp("12 17:30"))]
    assert [(e["start"], e["end"]) for e in world.events() if e["state"] != "cancelled"] == [
        (stamp("12 17:30"), stamp("12 18:00"))
    ]
    ((amendment,),) = desk.sent("amend")
    assert (amendment["related_transaction_id"], amendment["must_act"]) == (77, "DSO")
    assert desk.sent("services")[-1][0]["service_status"] == "cancelled"


def test_a_decision_stands_though_prices_move_but_not_against_a_margin_notice(world, desk):
    desk.upload(theirs(price=50))
    desk.window()
    assert [rows[0]["must_act"] for rows in desk.sent("amend")] == ["ESO"]

    desk.upload(theirs(id=2, price=900))
    (finding,) = desk.findings()
    assert (finding["keeps"], len(finding["outstanding"]), desk.withdrawn()) == ("dso", 1, [])

    desk.upload(theirs(id=3, scenario="EMN"))
    assert [rows[0]["must_act"] for rows in desk.sent("amend")] == ["ESO", "DSO"]
    assert len(desk.withdrawn()) == 1


@pytest.mark.slow
def test_with_confirm_nothing_is_withdrawn_until_the_control_room_agrees(world, desk):
    desk.rules(confirm=True)
    desk.window()
    desk.upload(theirs(ends=["17:30"]) + theirs("battery", ends=["18:00"]))
    first, second = desk.findings(state="waiting", alert=True)
    assert (desk.withdrawn(), desk.sent("amend")) == ([], [])

    def decide(finding, keeps):
        return world.room.post(f"{API}/findings/{finding['id']}/decision", {"keeps": keeps})

    decide(first, "eso")
    decide(second, "dso")
    assert desk.withdrawn() == [(stamp("12 17:00"), stamp("12 17:30"))]
    assert [rows[0]["must_act"] for rows in desk.sent("amend")] == ["DSO", "ESO"]
    assert desk.findings(alert=True) == []
    with refused(409, "already resolved"):
        decide(first, "dso")


def test_a_reported_conflict_changes_nothing_and_clears_when_the_eso_cancels(world, desk):
    desk.window(service="dynamic")
    desk.upload(theirs() + theirs("battery", impact=UP, ends=["17:30", "18:00"]))
    (conflict,) = desk.findings(kind="conflict")
    assert (conflict["action"], conflict["state"]) == ("report", "reported")
    assert (conflict["dso"]["marginal_price"], conflict["eso"]["marginal_price"]) == ("100", "200")
    assert (desk.withdrawn(), desk.sent("amend")) == ([], [])

    world.settlement.post(f"{API}/findings/{conflict['id']}/notes", {"text": "=disputed"})
    desk.upload(theirs(id=2, status="cancelled"))
    report = world.room.get(f"{API}/report", start=at("12 00:00"), end=at("13 00:00"))
    assert [(t["kind"], t["state"], t["hours"]) for t in report["tallies"]] == [
        ("conflict", "cleared", 0.5),
        ("synergy", "reported", 1),
    ]
    assert world.room.get(f"{API}/report", start=at("13 00:00"))["conflicts"] == 0
    exported = world.room.request("GET", f"{API}/report.csv").content.decode("utf-8-sig")
    rows = {row["kind"]: row for row in csv.DictReader(io.StringIO(exported))}
    assert rows["conflict"]["notes"].endswith(": =disputed")
    assert (rows["synergy"]["eso_asset"], rows["synergy"]["eso_power_mw"]) == ("battery", "1")


def test_restore_is_checked_only_when_it_is_dispatched_and_the_dso_keeps_it(world, desk):
    world.add_zone("southam", services=["restore"])
    world.add_unit("set", zone="southam")
    desk.upload(theirs("battery", at="Harbury"))
    world.advance("12 17:00")
    assert (desk.findings(), desk.sent("services")) == ([], [])
    asked = {"unit": "set", "service": "restore", "start": at("12 17:00"), "end": at("12 18:00")}
    assert world.room.post(f"{API}/clashes", {"windows": [asked]})[0]["action"] == "dso-first"

    world.instruct("set", "restore", minutes=20)
    (finding,) = desk.findings()
    assert (finding["action"], finding["keeps"], finding["alert"]) == ("dso-first", "dso", True)
    assert [rows[0]["must_act"] for rows in desk.sent("amend")] == ["ESO"]
    assert not world.room.post(f"{API}/findings/{finding['id']}/acknowledgement")["alert"]


@pytest.mark.services("dispatch")
def test_restore_is_dispatched_with_this_service_down(world):
    world.add_unit()
    world.advance("12 17:00")
    assert world.instruct("gen", "restore")["state"] in ("instructed", "running")


def test_the_esos_amend_file_withdraws_a_window_unless_we_found_otherwise(world, desk):
    world.add_unit("spare")
    world.declare("spare", "secure", ("12 17:00", "12 18:00"))
    desk.window()
    desk.upload(theirs("battery", ends=["18:00"], price=1))
    desk.upload(amend_file(2, "DSO", ends="17:30"))
    desk.upload(amend_file(3, "DSO", ends="18:00"))
    desk.upload(amend_file(4, "DSO", dso="nobody"))
    assert desk.withdrawn() == [(stamp("12 17:00"), stamp("12 17:30"))]
    assert [f["start"] for f in desk.findings(state="waiting")] == [stamp("12 17:30")]
    assert "nobody" in desk.findings(kind="unchecked")[0]["summary"]

    desk.upload(amend_file(5, "ESO", ends="18:00"))
    (kept,) = [f for f in desk.findings(state="resolved") if f["keeps"] == "dso"]
    assert kept["outstanding"] == []
    assert len(desk.withdrawn()) == 1


def test_a_contract_that_becomes_exclusive_turns_a_synergy_into_a_conflict(world, desk):
    desk.window(service="dynamic")
    desk.upload(theirs(impact=UP))
    unit = world.admin.get("/declarations/v1/units/gen")
    details = {name: value for name, value in unit.items() if name not in ("id", "version")}
    details["contract"]["exclusive"] = True
    world.admin.put("/declarations/v1/units/gen", details)
    assert {(f["kind"], f["state"]) for f in desk.findings()} == {
        ("synergy", "cleared"),
        ("conflict", "reported"),
    }


def test_a_type_4_is_reported_to_both_sides_once(world, desk):
    world.admin.put(f"{API}/network/hierarchy", HIERARCHY.replace(b",10,", b",1.5,"))
    world.add_unit("other")
    world.declare("other", "secure", ("12 17:00", "12 17:30"))
    desk.window()
    world.accept("other", "secure", "12 17:00", "12 17:30")
    world.rest()
    desk.rules()
    (finding,) = desk.findings(type=4, alert=True)
    ((amendment,),) = desk.sent("amend")
    assert finding["dso_assets"] == amendment["dso_assets"] == ["gen", "other"]
    assert (amendment["must_act"], desk.withdrawn()) == ("both", [])


def test_the_control_room_can_ask_what_a_window_would_clash_with(world, desk):
    world.add_unit("sole", contract={"exclusive": True})
    desk.upload(theirs("sole", impact=UP))
    when = {"service": "secure", "start": at("12 17:00"), "end": at("12 18:00")}
    clashes = world.room.post(
        f"{API}/clashes", {"windows": [{"unit": "gen", **when}, {"unit": "sole", **when}]}
    )
    assert {(c["kind"], c["type"], *c["windows"]) for c in clashes} == {
        ("synergy", 3, 0),
        ("conflict", 1, 1),
    }
    assert (desk.findings(), desk.sent("services")) == ([], [])
    with refused(404, "windows[0]", "ghost"):
        world.room.post(f"{API}/clashes", {"windows": [{"unit": "ghost", **when}]})


def test_sustain_h_delivery_periods_are_scheduled_services(world, desk):
    register, provider = "/declarations/v1", world.participant("acme")
    dates = {"start": "2026-02-01", "end": "2026-03-01", "enrol_by": "2026-01-15"}
    world.admin.post(f"{register}/seasons", {"id": "feb", "name": "February", **dates})
    world.admin.put(f"{register}/seasons/feb/postcodes/warwick", b"postcode\nZZ1 1AA\n")
    portfolio = {"id": "homes", "name": "Homes", "season": "feb", "zone": "warwick"}
    provider.post(f"{register}/portfolios", portfolio | {"metering": "smart"})
    homes = b"mpan,postcode,ev_chargers\n9900001190016,ZZ1 1AA,1\n"
    provider.put(f"{register}/portfolios/homes/homes", homes)
    provider.put(f"{register}/portfolios/homes/contracts/evening", {"target_kw": 1})
    world.advance("19 09:00")
    (rows,) = desk.sent("services")
    assert [row["availability_window"] for row in rows[::7]] == [
        "2026-02-02T16:30:00Z",
        "2026-02-02T20:00:00Z",
    ]
    assert {row["service_type"] for row in rows} == {"scheduled constraint management"}

    desk.upload(theirs("battery", impact=DOWN, day="2026-02-27"))
    (finding,) = desk.findings()
    assert (finding["dso_asset"], finding["keeps"], finding["state"]) == ("homes", "eso", "waiting")


def test_the_schemas_are_public_and_locations_are_listed_in_pages(world, desk):
    schema = json.loads(desk.eso.send("GET", f"{API}/schemas/services").content)
    assert "services" in schema["required"]
    columns = desk.eso.send("GET", f"{API}/schemas/services", params={"form": "csv"}).json()
    assert [each["name"] for each in columns["fields"]] == list(COLUMNS.values())
    page = desk.eso.get(f"{API}/locations", limit=2)
    assert [(each["name"], each["connected_to"]) for each in page["items"]] == [
        ("Berkswell", ["Coventry"]),
        ("Coventry", ["Berkswell"]),
    ]
    assert len(desk.eso.get(f"{API}/locations", cursor=page["next_cursor"])["items"]) == 5
