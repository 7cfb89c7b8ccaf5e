from datetime import date

import pytest

from flexdesk_declarations.diary import store
from flexdesk_shared.gbtime import WEEK as SEVEN_DAYS
from tests.world import MW, WEEK, at, refused

pytestmark = pytest.mark.services()


def offered(world, week, service="dynamic"):
    diary = world.owner("gen").diary("gen", week)
    found = next(each for each in diary.declarations if each.service == service)
    return found.source, [(p.start, p.end, p.capacity_w) for p in found.periods]


def test_a_unit_that_never_declared_is_always_available_at_its_contracted_power(world):
    world.add_unit()
    world.advance("8 00:00")
    assert offered(world, WEEK) == ("deemed", [(at("12 05:00"), at("19 05:00"), MW)])


def test_an_untouched_diary_repeats_the_last_one(world):
    world.add_unit()
    world.declare("gen", "dynamic", ("17 16:00", "17 18:00", 400_000), max_run_minutes=60)
    world.advance("22 00:00")
    week = WEEK + 2 * SEVEN_DAYS
    assert offered(world, week) == ("carried_over", [(at("31 16:00"), at("31 18:00"), 400_000)])
    (locked,) = world.room.items("/declarations/v1/declarations", week=week, service="dynamic")
    assert (locked["state"], locked["max_run_minutes"]) == ("locked", 60)


def test_the_diary_opens_on_thursday_noon_and_locks_at_the_end_of_wednesday(world):
    world.add_unit()
    world.advance("2026-01-07 23:59:59")
    world.declare("gen", "dynamic", ("12 16:00", "12 18:00"))
    with refused(409, "opens at 2026-01-08 12:00 GMT"):
        world.declare("gen", "dynamic", ("19 16:00", "19 18:00"))
    world.advance("8 00:00")
    with refused(409, "too late", "locked at 2026-01-08 00:00 GMT"):
        world.declare("gen", "dynamic", ("12 16:00", "12 20:00"))
    assert offered(world, WEEK) == ("declared", [(at("12 16:00"), at("12 18:00"), MW)])


def test_a_deadline_holds_by_the_clock_while_the_scheduler_is_down(world, monkeypatch):
    async def nothing_is_due(tx, locked, decided):
        return []

    owner = world.add_unit()
    monkeypatch.setattr(store, "units_behind", nothing_is_due)
    world.advance("2026-01-08 00:00:01")
    with refused(409, "too late"):
        owner.declare("gen", WEEK, "dynamic", [])
    assert len(world.accept("gen", "dynamic", "12 16:00", "12 17:00")) == 1
    world.advance("8 12:00")
    with refused(409, "has closed"):
        world.accept("gen", "dynamic", "12 17:00", "12 18:00")


def test_a_scheduler_that_comes_back_catches_up_once(world):
    world.add_unit()
    world.advance("2026-02-05 13:00")
    world.rest()
    windows = world.room.windows(start=at("5 05:00"))
    assert [window.start for window in windows] == [
        at("5 05:00") + count * SEVEN_DAYS for count in range(6)
    ]


@pytest.mark.parametrize(
    ("period", "status", "words"),
    [
        (("12 16:10", "12 18:00", MW), 422, ["periods[0].start", "half hour"]),
        (("12 18:00", "12 16:00", MW), 422, ["periods[0]", "after start"]),
        (("12 16:00", "19 06:00", MW), 422, ["periods[0]", "outside the week"]),
        (("12 16:00", "12 18:00", 2 * MW), 409, ["capacity_w", "contracted 1 MW"]),
    ],
)
def test_a_faulty_declaration_names_its_field_and_stores_nothing(world, period, status, words):
    world.add_unit()
    with refused(status, *words):
        world.declare("gen", "dynamic", period)
    assert offered(world, WEEK)[0] == "deemed"


def test_periods_may_not_overlap_and_the_zone_must_buy_the_service(world):
    owner = world.add_unit()
    with refused(422, "periods[1]", "overlaps periods[0]"):
        world.declare("gen", "dynamic", ("12 16:00", "12 18:00"), ("12 17:30", "12 19:00"))
    with refused(409, "not daily"):
        owner.declare("gen", WEEK, "daily", [])
    with refused(422, "Monday"):
        owner.declare("gen", date(2026, 1, 13), "dynamic", [])


def test_new_availability_can_be_accepted_after_the_decision_until_it_starts(world):
    owner = world.add_unit()
    world.declare("gen", "dynamic", ("12 16:00", "12 18:00"))
    world.advance("13 09:00")
    period = {"start": at("13 16:00"), "end": at("13 18:00"), "capacity_w": MW}
    path = f"/declarations/v1/units/gen/diary/{WEEK}/new-availability"
    owner.post(path, {"service": "dynamic", "periods": [period]})
    assert len(world.accept("gen", "dynamic", "13 16:00", "13 17:00")) == 1
    with refused(409, "accepted already"):
        owner.post(path, {"service": "dynamic", "periods": [period]})
    world.advance("13 17:01")
    with refused(409, "has closed"):
        world.accept("gen", "dynamic", "13 17:00", "13 18:00")
    assert len(world.accept("gen", "dynamic", "13 17:30", "13 18:00")) == 1
