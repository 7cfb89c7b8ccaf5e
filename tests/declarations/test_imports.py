import pytest

from tests.world import refused

pytestmark = pytest.mark.services()
API = "/declarations/v1"
UNITS = "ID;Name;Participant;Zone;Kind;Capacity MW;Start;Recovery hours;MPANs;Exclusive\n"


def imported(world, table, text, **query):
    return world.admin.post(f"{API}/imports/{table}", text.encode(), name="t.csv", **query)


def listed(world, table, **query):
    return list(world.admin.items(f"{API}/{table}", **query))


def test_each_table_is_added_as_its_route_would_add_it(world):
    people = "id,name,account_name,sort_code,account_number\n007,Acme,Acme Ltd,01-02-03,00123456\n"
    imported(world, "participants", people)
    imported(world, "zones", 'id,name,services\nw,Warwick,"Secure, Restore"\nr,Rugby,\n')
    imported(world, "prices", "zone,service,effective,fee,price\nw,Secure,15/01/2026,118,150\n")
    imported(world, "units", UNITS + "g;Gen;007;w;Standby;1,25;15/01/2026;0,5;1200000000002;yes\n")
    assert listed(world, "participants")[0]["bank_account"]["number"] == "00123456"
    assert [z["services"] for z in listed(world, "zones")] == [
        ["dynamic", "restore"],
        ["secure", "restore"],
    ]
    (unit,) = listed(world, "units")
    assert (unit["capacity_w"], unit["mpans"]) == (1_250_000, ["1200000000002"])
    assert (unit["contract"]["recovery_hours"], unit["contract"]["exclusive"]) == ("0.5", True)
    prices = world.admin.get(f"{API}/units/g/prices", day="2026-01-15")
    assert prices["secure"]["fee_per_mw_h"] == "118"


def test_a_preview_stores_and_publishes_nothing(world):
    before = world.admin.post(f"{API}/sandbox/clock", {})["last_message"]
    answer = imported(world, "zones", "id,name\nw,Warwick\n", preview=True)
    assert (answer["stored"], answer["entries"][0]["name"]) == (False, "Warwick")
    assert listed(world, "zones") == []
    assert world.admin.post(f"{API}/sandbox/clock", {})["last_message"] == before


def test_every_faulty_row_is_named_and_none_is_stored(world):
    world.add_unit("old")
    rows = [
        "a;A;acme;warwick;standby;1;2026-01-15;;;",
        "a;Twice;acme;warwick;standby;1;2026-01-15;;;",
        "b;B;nobody;warwick;standby;1;2026-01-15;;;",
        "c;C;acme;warwick;standby;lots;2026-01-15;;;",
        "d;D;acme;warwick;standby;1;2026-01-15;;1.2E+12;",
    ]
    with refused(422, "row 3 id", "row 4: there is no participant", "row 5", "row 6 mpans"):
        imported(world, "units", UNITS + "\n".join(rows))
    assert [unit["id"] for unit in listed(world, "units")] == ["old"]
    prices = (
        "unit,service,effective,fee,price\nold,dynamic,2026-03-15,,1\nold,restore,2026-01-15,,1"
    )
    with refused(422, "row 2 fee: Dynamic has a fee", "row 3 effective"):
        imported(world, "prices", prices)


def test_a_list_can_be_paged_from_its_end(world):
    imported(world, "zones", "id,name\n" + "".join(f"z{n},Zone\n" for n in range(5)))
    first = world.admin.get(f"{API}/zones", limit=3, reverse=True)
    rest = world.admin.get(f"{API}/zones", limit=3, reverse=True, cursor=first["next_cursor"])
    assert [zone["id"] for zone in first["items"] + rest["items"]] == ["z4", "z3", "z2", "z1", "z0"]


def test_a_spreadsheets_dates_mpans_and_bank_details_are_never_guessed_at(world):
    world.add_unit("old")
    units = UNITS + "".join(
        f"u{n};U;acme;warwick;standby;1;01/0{n}/2026;;{mpan};\n"
        for n, mpan in ((2, "1200000000002.0"), (3, "1.200023305967E+12"), (4, ""))
    )
    with refused(422, '"01/02/2026" could be day or month first', "add dates=dmy"):
        imported(world, "units", units)
    entries = imported(world, "units", units, dates="dmy")["entries"]
    assert [(each["contract"]["start"], each["mpans"]) for each in entries] == [
        ("2026-02-01", ["1200000000002"]),
        ("2026-03-01", ["1200023305967"]),
        ("2026-04-01", []),
    ]
    people = "id,name,account_name,sort_code,account_number\np,P,P Ltd,{},{}\n"
    with refused(422, "sort_code: it has 5 digits and needs 6", "dropped the zeros"):
        imported(world, "participants", people.format("10203", "12345678"))
    with refused(422, "write 6 digits", "account_number: it has 6 digits and needs 8"):
        imported(world, "participants", people.format("01/02/2003", "123456"))
    (made,) = imported(world, "participants", people.format("20 30 40", "12345678.0"))["entries"]
    assert made["bank_account"] == {"name": "P Ltd", "sort_code": "203040", "number": "12345678"}
