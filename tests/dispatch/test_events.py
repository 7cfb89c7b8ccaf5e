from concurrent.futures import ThreadPoolExecutor

import pytest

from flexdesk import ApiError
from tests.world import MW, at, refused, stamp

pytestmark = pytest.mark.services("dispatch")
EVENTS = "/dispatch/v1/events"


def times(event):
    return event["start"], event["end"]


def between(start, end):
    return stamp(start), stamp(end)


def told(world, unit="gen"):
    world.rest()
    found = world.owner(unit).notifications()
    return [(each.type, each.timestamp) for each in found if each.type.startswith("event.")]


def in_a_window(world, now="12 16:00", **contract):
    world.add_unit(contract=contract)
    world.accept("gen", "dynamic", "12 16:00", "12 20:00")
    world.advance(now)


def test_an_accepted_secure_window_is_the_event_with_a_reminder_ahead(world):
    world.add_unit()
    world.accept("gen", "secure", "12 16:00", "12 17:00")
    world.accept("gen", "secure", "12 17:00", "12 18:00")
    for moment in ("12 15:44", "12 15:45", "12 16:00", "12 18:00"):
        world.advance(moment)
    (event,) = world.events()
    assert (event["state"], times(event)) == ("ended", between("12 16:00", "12 18:00"))
    assert told(world) == [
        ("event.reminder", at("12 15:45")),
        ("event.start", at("12 16:00")),
        ("event.stop", at("12 18:00")),
    ]


def test_dynamic_starts_after_its_notice_and_restore_at_the_next_full_minute(world):
    in_a_window(world, "2026-01-12 16:10:20")
    world.add_unit("quick", contract={"response_minutes": 2})
    world.add_unit("other")
    world.rest()
    assert times(world.instruct("gen")) == between("12 16:26", "12 20:00")
    assert world.instruct("other", "restore")["start"] == stamp("12 16:11")
    with refused(409, "start", "response time is 2 minutes"):
        world.instruct("quick", "restore", start="12 16:12")
    with refused(409, "no accepted dynamic window"):
        world.instruct("quick")
    with refused(404, 'no unit "nobody"'):
        world.instruct("nobody")


@pytest.mark.parametrize(
    ("least", "end", "message"),
    [(None, "12 16:21", "event.stop"), (30, "12 16:45", "event.changed")],
)
def test_a_stop_takes_effect_at_the_end_of_its_minute_or_of_the_least_run(
    world, least, end, message
):
    in_a_window(world, min_run_minutes=least)
    event = world.instruct("gen")
    world.advance("2026-01-12 16:20:30")
    assert world.room.post(f"{EVENTS}/{event['id']}/stop")["end"] == stamp(end)
    assert told(world)[-1][0] == message
    with refused(409, "only be stopped"):
        world.room.post(f"{EVENTS}/{event['id']}/cancel")
    world.advance("12 17:00")
    assert [kind for kind, _ in told(world)].count("event.stop") == 1
    with refused(409, "is over"):
        world.room.post(f"{EVENTS}/{event['id']}/stop")


@pytest.mark.parametrize(
    ("contract", "declared", "cause", "spent"),
    [
        ({"max_run_minutes": 90}, {"max_run_minutes": 60}, "greatest run of 60", None),
        (
            {"weekly_limit_minutes": 90},
            {"weekly_limit_minutes": 60},
            "declared weekly limit of 60",
            "declared_weekly",
        ),
        (
            {"weekly_limit_minutes": 60},
            {"weekly_limit_minutes": 90},
            "the weekly limit of 60",
            "weekly",
        ),
        ({"monthly_limit_minutes": 60}, {}, "monthly limit", "monthly"),
        ({"annual_limit_hours": 1}, {}, "annual limit", "annual"),
    ],
)
def test_the_tightest_limit_ends_the_event_and_a_refusal_names_it(
    world, contract, declared, cause, spent
):
    world.add_unit(contract=contract)
    world.declare("gen", "dynamic", ("12 16:00", "12 20:00"), **declared)
    world.accept("gen", "dynamic", "12 16:00", "12 20:00")
    world.advance("12 15:45")
    event = world.instruct("gen", minutes=30)
    with refused(409, cause, "17:00"):
        world.room.post(f"{EVENTS}/{event['id']}/extend", {"end": at("12 17:01")})
    world.room.post(f"{EVENTS}/{event['id']}/extend", {"end": at("12 17:00")})
    world.advance("12 17:30")
    assert [each["limit"] for each in world.event(event)["spent_limits"]] == [spent] * bool(spent)
    if spent:
        with refused(409, cause):
            world.instruct("gen")
    else:
        assert cause in world.instruct("gen")["ends_because"]


def test_a_unit_is_not_called_while_it_runs_recovers_or_is_unavailable(world):
    in_a_window(world, recovery_hours="1.5", min_run_minutes=20)
    with refused(409, "least run", "20 minutes"):
        world.instruct("gen", minutes=10)
    world.instruct("gen", minutes=30)
    with refused(409, "called already"):
        world.instruct("gen", "restore", start="12 16:20")
    world.advance("12 17:00")
    with refused(409, "recovery period until 2026-01-12 18:15"):
        world.instruct("gen")
    world.owner("gen").give_notice("gen", at("12 17:40"), at("12 19:00"))
    world.rest()
    assert times(world.instruct("gen", waive_recovery="Agreed by phone")) == between(
        "12 17:15", "12 17:40"
    )
    with refused(409, "unavailable (notice)"):
        world.instruct("gen", start="12 18:50", waive_recovery="Agreed")


def test_instructions_that_race_cannot_both_use_what_is_left_of_a_limit(world):
    in_a_window(world, weekly_limit_minutes=40, min_run_minutes=30)

    def instruct(hour):
        try:
            return world.instruct("gen", start=f"12 {hour}:20", minutes=30)["state"]
        except ApiError as error:
            return "weekly limit" in error.detail and "refused"

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(instruct, range(16, 20))) == ["instructed", *["refused"] * 3]


def test_a_planned_event_follows_notices_withdrawals_and_cancellation(world):
    owner = world.add_unit()
    (window,) = world.accept("gen", "secure", "12 16:00", "12 20:00")
    notice = owner.give_notice("gen", at("12 15:00"), at("12 16:40"))
    withdrawal = {"start": at("12 18:00"), "end": at("12 19:00"), "reason": "A clash"}
    world.room.post(f"/declarations/v1/windows/{window['id']}/withdrawals", withdrawal)
    first, second = world.events(state="planned")
    assert [times(first), times(second)] == [
        between("12 16:40", "12 18:00"),
        between("12 19:00", "12 20:00"),
    ]
    world.room.post(f"{EVENTS}/{second['id']}/cancel")
    owner.post(f"/declarations/v1/unavailability/{notice.id}/end")
    (only,) = world.events(state="planned")
    assert (only["id"], times(only)) == (first["id"], between("12 16:00", "12 18:00"))


def test_a_unit_that_comes_back_is_called_only_from_when_it_can_be_reminded(world):
    world.add_unit()
    world.accept("gen", "secure", "12 16:00", "12 20:00")
    mark = world.room.post("/declarations/v1/units/gen/unavailability", {"reason": "No telemetry"})
    world.advance("12 17:00")
    world.room.post(f"/declarations/v1/unavailability/{mark['id']}/end", {"end": at("12 12:00")})
    assert [times(e) for e in world.events(state="instructed")] == [between("12 17:15", "12 20:00")]


def test_withdrawing_a_window_stops_its_running_event(world):
    in_a_window(world)
    event = world.instruct("gen")
    world.advance("2026-01-12 16:40:10")
    (window,) = world.room.items("/declarations/v1/windows", service="dynamic")
    world.room.post(f"/declarations/v1/windows/{window['id']}/withdrawals", {"reason": "A clash"})
    world.rest()
    assert world.event(event)["end"] == stamp("12 16:41")


def test_a_secure_event_that_finds_its_unit_recovering_starts_late(world):
    world.add_unit(contract={"recovery_hours": 1})
    world.accept("gen", "secure", "12 16:00", "12 18:00")
    world.advance("12 15:00")
    world.instruct("gen", "restore", minutes=30)
    world.advance("12 15:45")
    assert [times(e) for e in world.events(service="secure")] == [between("12 16:30", "12 18:00")]


def test_a_zone_is_dispatched_in_merit_order_and_stopped_as_one(world):
    for name, price, watts in (
        ("a", 500, MW // 2),
        ("b", 550, 2 * MW),
        ("c", 600, MW),
        ("d", 1, MW),
    ):
        world.add_unit(name, capacity_w=watts, prices={"restore": {"price_per_mwh": price}})
    world.owner("d").post("/declarations/v1/units/d/override")
    world.advance("12 16:00")
    path = "/dispatch/v1/zones/warwick"

    first = world.room.post(f"{path}/events", {"service": "restore", "power_w": 2 * MW})
    assert ([e["unit"] for e in first["events"]], first["shortfall_w"]) == (["b"], 0)
    assert "override" in first["passed_over"][0]["cause"]
    second = world.room.post(f"{path}/events", {"service": "restore", "power_w": 2 * MW})
    assert ([e["unit"] for e in second["events"]], second["shortfall_w"]) == (["a", "c"], MW // 2)
    with refused(409, "no unit in warwick", "called already"):
        world.room.post(f"{path}/events", {"service": "restore", "power_w": MW})
    world.advance("12 16:30")
    assert [e["end"] for e in world.room.post(f"{path}/stop")] == [stamp("12 16:31")] * 3


def test_turn_up_and_part_dispatch_need_the_contract_and_the_service_to_allow_them(world):
    world.add_zone(services=["dynamic", "ou"], prices={"ou": {"price_per_mwh": 900}})
    in_a_window(world)
    world.add_unit("both", contract={"directions": ["demand_down", "demand_up"]})
    world.rest()
    with refused(409, "does not provide for demand_up"):
        world.instruct("gen", direction="demand_up")
    with refused(409, "power_w", "the whole of"):
        world.instruct("gen", power_w=MW // 2)
    event = world.instruct("both", "ou", direction="demand_up", power_w=MW // 2, minutes=10)
    assert (event["direction"], event["legs"][0]["capacity_w"]) == ("demand_up", MW // 2)
