"""A participant's data cannot raise an issued statement, or move a baseline, by itself."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_metering.readings.changes.models import Edits
from flexdesk_shared.gbtime import MINUTE
from tests.metering.test_baselines import half_hourly
from tests.metering.test_readings import UNIT, counts, stored
from tests.world import MW, at, refused

CHANGES = "/metering/v1/reading-changes"
START = "12 16:00"
billed = pytest.mark.services("dispatch", "metering", "settlement")


def waiting(world):
    world.rest()
    return list(world.settlement.items(CHANGES, state="waiting"))


def decide(world, change, outcome):
    decision = {"version": change["version"], "outcome": outcome, "reason": "Looked into"}
    return world.settlement.post(f"{CHANGES}/{change['id']}/decision", decision)


def summary(world):
    return [(each["cause"], each["worth"]) for each in waiting(world)]


def net(world):
    """January's, once any revision has been made."""
    world.advance(world.sandbox.now + 20 * MINUTE)
    return world.statement()["net"]


def restore_event(world, watts, **unit):
    """Ten minutes of Restore, which pays £10 for a minute at 1 MW."""
    owner = world.add_unit(**unit)
    world.advance(START)
    world.instruct("gen", "restore", minutes=10)
    world.advance("12 16:10")
    if watts:
        world.send("gen", START, watts)
    return owner


@given(st.lists(st.dictionaries(st.integers(0, 5), st.integers(0, 2), min_size=1)))
def test_edits_in_turn_come_to_the_difference_between_first_and_last(writes):
    values, joined = np.zeros(6, np.int64), Edits.none()
    for write in writes:
        minutes, watts = np.array(sorted(write.items())).T
        joined = joined.then(Edits(minutes, values[minutes], watts))
        values[minutes] = watts
    assert joined.minutes.tolist() == np.flatnonzero(values).tolist()
    assert (joined.after_w == values[joined.minutes]).all()
    assert not joined.before_w.any()


@pytest.mark.slow
@billed
def test_before_the_statement_a_correction_counts_at_once_and_is_listed_with_its_worth(world):
    owner = restore_event(world, [0] * 8)
    world.advance("13 09:00")
    world.send("gen", "12 16:08", [MW])
    world.send("gen", "12 17:00", [1])
    world.send("gen", "12 17:00", [2], reason="Outside the event")
    assert waiting(world) == []
    for minute in ("12 16:00", "12 16:01"):
        world.send("gen", minute, [MW], reason="A bad ratio")
    owner.delete(f"{UNIT}/readings", start=at("12 16:02"), end=at("12 16:03"), reason="Noise")
    world.send("gen", "12 16:02", [MW])
    listed = {each["reason"]: each for each in waiting(world)}
    assert {reason: each["worth"] for reason, each in listed.items()} == {
        "A bad ratio": "20.00",
        "Noise": "0.00",
        None: "10.00",
    }
    decide(world, listed[None], "declined")
    world.advance("2026-02-04 01:00")
    assert net(world) == "30.00"


@pytest.mark.slow
@billed
def test_after_the_statement_what_raises_it_waits_and_what_lowers_it_does_not(world):
    owner = restore_event(world, [MW] * 4 + [0] * 4)
    world.advance("2026-02-04 01:00")
    assert counts(world.send("gen", START, [0], reason="It tripped")) == (0, 0, 1)
    assert (net(world), waiting(world)) == ("30.00", [])

    assert counts(world.send("gen", "12 16:07", [MW] * 2, reason="Reread")) == (1, 0, 1)
    assert stored(owner, "12 16:06", "12 16:10") == [0, MW, MW, None]
    (first,) = waiting(world)
    owner.post(f"{UNIT}/files", b"time,MW\n2026-01-12 16:08,1\n2026-01-12 16:09,1")
    assert (summary(world), net(world)) == ([("after_statement", "30.00")], "30.00")
    with refused(409, "more has been sent since"):
        decide(world, first, "released")
    runs = owner.get(f"{CHANGES}/{first['id']}")["readings"]
    assert [(run["before_w"], run["after_w"]) for run in runs] == [(0, MW), (None, MW)]

    # Nothing that the team does to other minutes lets it in.
    world.settlement.send_readings([("gen", at("12 16:01"), 0)], reason="The check meter")
    assert net(world) == "20.00"
    decide(world, waiting(world)[0], "released")
    assert net(world) == "50.00"

    world.send("gen", "12 16:04", [MW], reason="Again")
    declined = decide(world, waiting(world)[0], "declined")
    assert (stored(owner, "12 16:04", "12 16:05"), net(world)) == ([0], "50.00")
    with refused(409, "no longer waits"):
        decide(world, declined, "released")
    told = [each for each in owner.notifications() if each.type == "hold.changed"]
    assert len(told) >= 4


@pytest.mark.slow
@billed
def test_a_baseline_with_a_figure_is_moved_only_by_the_team(world):
    owner = restore_event(world, None, kind="demand", reading_minutes=30)
    world.advance("12 17:00")
    owner.post(f"{UNIT}/files", half_hourly("2025-12-01", "12 16:00", lambda _: 2000))
    world.send("gen", START, [-2 * MW])

    def figure():
        world.rest()
        return owner.baseline("gen", "2026-01").power_w

    def resend(kw, until="2025-12-31"):
        owner.post(f"{UNIT}/files", half_hourly("2025-12-01", until, lambda _: kw), reason="Reread")

    assert figure() == -2 * MW
    resend(3000, until="2025-12-01 15:00")
    world.send("gen", "2025-12-02 03:00", [-3 * MW], reason="Not in the sample")
    assert waiting(world) == []
    resend(3000)
    assert (figure(), summary(world)) == (-2 * MW, [("baseline", "100.00")])
    decide(world, waiting(world)[0], "declined")
    world.settlement.put(f"{UNIT}/baseline-methods/2026-01", {"method": "sampled"})
    assert figure() == -2 * MW

    december = {"start": at("2025-12-01"), "end": at("2025-12-31")}
    owner.delete(f"{UNIT}/readings", **december, reason="So that there is no baseline")
    assert (figure(), summary(world)) == (-2 * MW, [("baseline", None)])
    resend(2900)
    decide(world, waiting(world)[0], "released")
    assert figure() == -2_900_000
    world.settlement.post(
        f"{UNIT}/files", half_hourly("2025-12-01", "2025-12-31", lambda _: 1000), reason="Ours"
    )
    assert (figure(), waiting(world)) == (-MW, [])


@pytest.mark.services("metering")
def test_a_live_reading_that_comes_after_the_figure_does_not_move_it(world):
    owner = world.add_unit(kind="demand", reading_minutes=30)
    world.advance("23 20:00")
    owner.post(f"{UNIT}/files", half_hourly("5 00:00", "23 19:00", lambda _: 1000))
    world.advance("23 20:05")
    owner.send_readings([("gen", at("23 19:00"), -9 * MW), ("gen", at("23 19:30"), -9 * MW)])
    assert [(each["cause"], each["count"]) for each in waiting(world)] == [("baseline", 60)]
    assert owner.baseline("gen", "2026-02").power_w == -MW


@pytest.mark.slow
@billed
def test_a_reading_that_the_unit_could_not_have_produced_counts_only_once_released(world):
    owner = restore_event(world, [10 * MW])
    one = owner.post(f"{UNIT}/readings", {"start": at("12 16:01"), "power_w": 10 * MW + 1})
    assert (one["new"], one["flagged"], "beyond the 10 MW" in one["warnings"][0]) == (1, 1, True)
    assert world.send("gen", "12 16:02", [MW, 900 * MW]).flagged == 1
    file = b"time,MW\n2026-01-12 16:04,1000\n2026-01-12 16:05,1000"
    for preview in (True, False):
        assert owner.post(f"{UNIT}/files", file, preview=preview)["stored"]["flagged"] == 2
    world.send("gen", "12 16:05", [MW], reason="It was in kW")
    assert stored(owner, "12 16:03", "12 16:05") == [900 * MW, 1000 * MW]
    world.advance("2026-02-04 01:00")
    (flagged,) = [each for each in waiting(world) if each["cause"] == "implausible"]
    assert (net(world), flagged["count"], flagged["worth"]) == ("31.00", 3, "33.00")
    decide(world, flagged, "released")
    assert net(world) == "64.00"


@pytest.mark.services("metering")
def test_a_large_site_is_judged_by_its_connection_or_its_baseline(world):
    owner = world.add_unit(kind="demand", reading_minutes=30)
    world.add_unit("wired", connection_w=5 * MW)
    world.advance("23 20:00")
    assert world.send("wired", "23 19:00", [50 * MW, 51 * MW]).flagged == 1
    world.send("wired", "23 19:01", [MW], reason="Mistyped")
    wild = half_hourly("5 00:00", "23 20:00", lambda t: 10**7 if t.day == 5 else 20_000)
    assert owner.post(f"{UNIT}/files", wild)["stored"]["flagged"] == 30 * (19 * 48 - 8)
    world.advance("23 21:00")
    assert owner.baseline("gen", "2026-02").power_w == -20 * MW
    assert [(each["cause"], each["count"]) for each in waiting(world)] == [("implausible", 1440)]
    assert not world.send("gen", "23 20:00", [-200 * MW]).flagged
    assert world.send("gen", "23 20:30", [-201 * MW]).flagged


@pytest.mark.slow
@billed
def test_a_trial_can_turn_the_controls_off(world):
    off = {"hold_late_readings": False, "implausible_reading_times": None}
    world.admin.post("/declarations/v1/tariffs", {"month": "2026-01", "controls": off})
    restore_event(world, [0] * 10)
    world.advance("2026-02-04 01:00")
    assert not world.send("gen", START, [99 * MW], reason="Reread").flagged
    assert net(world) == "11.00"
