"""Declaring, giving notice and accepting for many units in one call."""

import asyncio

import pytest

from flexdesk_shared.tables.writing import write_csv
from tests.servers import sql
from tests.world import MW, WEEK, at, refused, stamp

API = "/declarations/v1"
EVENING = {"start": at("12 16:00"), "end": at("12 20:00")}
pytestmark = pytest.mark.services


@pytest.fixture
def acme(world):
    world.add_unit("a")
    world.add_unit("small", capacity_w=MW // 2)
    world.add_unit("far", zone="rugby")
    world.add_unit("later", contract={"start": "2027-01-01"})
    world.add_unit("theirs", participant="rival")
    return world.owner("a")


def declare(client, *offers):
    full = [{"service": "dynamic", "periods": [EVENING | {"capacity_w": MW}]} | e for e in offers]
    made = client.put(f"{API}/diaries/{WEEK}", {"offers": full})
    return {each["unit"]: each["periods"][0]["capacity_w"] for each in made}


def test_a_zone_means_the_callers_own_units_that_have_a_contract(world, acme):
    made = declare(acme, {"zones": ["warwick"], "units": ["far"], "cap_to_contract": True})
    assert made == {"a": MW, "far": MW, "small": MW // 2}
    assert {each.source for each in world.room.diary("theirs", WEEK).declarations} == {"deemed"}


@pytest.mark.parametrize(
    ("second", "status", "words"),
    [
        ({"units": ["small"]}, 409, "offers[1].(unit small) periods[0].capacity_w"),
        ({"units": ["far", "theirs"]}, 404, 'offers[1].units[1]: there is no unit "theirs"'),
        ({"units": ["later"]}, 409, "no contract"),
        ({"units": ["a"]}, 422, "an earlier offer"),
        ({"zones": ["nowhere"]}, 404, "nowhere"),
        ({}, 422, "give units or zones"),
    ],
)
def test_one_faulty_offer_is_named_and_none_is_stored(world, acme, database, second, status, words):
    with refused(status, words):
        declare(acme, {"units": ["a"]}, second)
    assert sql(database, "select from declarations.offers") == []


def test_whole_zones_are_accepted_around_what_has_been_decided(world, acme):
    declare(acme, {"zones": ["warwick", "rugby"], "cap_to_contract": True})
    world.accept("a", "dynamic", "12 17:00", "12 18:00")
    world.room.post(f"{API}/rejections", EVENING | {"unit": "theirs", "service": "dynamic"})
    asked = EVENING | {"service": "dynamic", "zones": ["warwick"]}

    windows = world.room.post(f"{API}/acceptances", asked)
    assert [(each["unit"], each["start"], each["end"]) for each in windows] == [
        ("a", stamp("12 16:00"), stamp("12 17:00")),
        ("a", stamp("12 18:00"), stamp("12 20:00")),
        ("small", stamp("12 16:00"), stamp("12 20:00")),
    ]
    assert world.room.post(f"{API}/acceptances", asked) == []


def test_two_windows_of_one_call_may_not_overlap_each_other(world, acme):
    world.advance("8 00:00")
    wanted = EVENING | {"unit": "a", "service": "dynamic"}
    with refused(409, "windows[1]", "overlaps"):
        world.room.post(f"{API}/windows", {"windows": [wanted, wanted]})


def test_one_notice_covers_a_fleet_and_a_mark_needs_its_reason(world, acme):
    given = acme.post(f"{API}/unavailability", EVENING | {"zones": ["warwick"]})
    assert [(each["unit"], each["source"]) for each in given] == [
        (unit, "notice") for unit in ("a", "later", "small")
    ]
    with refused(422, "reason"):
        world.room.post(f"{API}/unavailability", {"zones": ["rugby"]})
    marked = world.room.post(f"{API}/unavailability", {"zones": ["rugby"], "reason": "Works"})
    assert [(each["unit"], each["source"]) for each in marked] == [("far", "control_room")]


def test_a_preview_writes_nothing_and_finds_an_id_that_the_file_has_twice(world, acme, database):
    header = ["id", "name", "participant", "zone", "kind", "capacity_mw", "start"]
    rows = [(name, name, "acme", "warwick", "demand", 1, "2026-01-01") for name in ("x", "y")]
    last_message = "select last_value from declarations.outbox_id_seq"
    before = sql(database, last_message)
    previewed = world.admin.post(f"{API}/imports/units", write_csv(header, rows), preview=True)
    assert (len(previewed["entries"]), sql(database, last_message)) == (2, before)
    with refused(422, "row 4", "already"):
        world.admin.post(f"{API}/imports/units", write_csv(header, [*rows, rows[0]]), preview=True)


def test_the_weekly_lock_shows_how_many_units_are_left(world, acme, database):
    def progress():
        found = world.room.get(f"{API}/progress")
        return found["at_rest"], {job["name"]: job["waiting"] for job in found["jobs"]}

    async def while_the_job_waits(tx):
        await tx.lock("job", "lock_and_decide")
        await asyncio.to_thread(
            sql, database, "update declarations.platform set clock = $1", at("8 00:00")
        )
        return await asyncio.to_thread(progress)

    waiting = {"apply_awards": 0, "lock_and_decide": 5, "review_earlier_units": 0}
    assert world.transact("declarations", while_the_job_waits) == (False, waiting)
    world.rest()
    assert progress() == (True, dict.fromkeys(waiting, 0))
