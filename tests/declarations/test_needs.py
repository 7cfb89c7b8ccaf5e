from itertools import groupby, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flexdesk_declarations.needs.cover import TIE_BREAK, Option, cheapest_cover, shortfall_of
from tests.world import MW, at, refused, stamp

SLOTS = range(4)
OPTIONS = st.builds(
    Option,
    capacity_w=st.dictionaries(
        st.sampled_from(SLOTS), st.sampled_from([MW // 2, MW, 2 * MW]), min_size=2
    ),
    cost_per_mw=st.fixed_dictionaries({slot: st.integers(0, 40).map(float) for slot in SLOTS}),
    divisible=st.booleans(),
    least_run=st.integers(1, 3),
    greatest_run=st.none() | st.integers(1, 3),
    least_gap=st.integers(1, 3),
    most_half_hours=st.none() | st.integers(0, 3),
)
NEEDS = st.dictionaries(
    st.sampled_from(SLOTS), st.integers(1, 30).map(lambda n: n * 100_000), min_size=1
)


def is_allowed(option, on):
    runs = [(running, len(list(run))) for running, run in groupby(slot in on for slot in SLOTS)]
    lengths = [length for running, length in runs if running]
    gaps = [length for running, length in runs[1:-1] if not running]
    return (
        set(on) <= set(option.capacity_w)
        and all(option.least_run <= length <= (option.greatest_run or 99) for length in lengths)
        and all(gap >= option.least_gap for gap in gaps)
        and (option.most_half_hours is None or len(on) <= option.most_half_hours)
    )


def by_brute_force(need_w, options):
    subsets = [[s for s in SLOTS if bits[s]] for bits in product([0, 1], repeat=len(SLOTS))]
    outcomes = []
    for choice in product(*([on for on in subsets if is_allowed(o, on)] for o in options)):
        short = cost = 0
        for slot in SLOTS:
            running = [o for o, on in zip(options, choice, strict=True) if slot in on]
            left = need_w.get(slot, 0) - sum(o.least_w(slot) for o in running)
            for option in sorted(running, key=lambda o: o.cost_per_mw[slot]):
                more = max(0, min(left, option.capacity_w[slot] - option.least_w(slot)))
                cost += (option.least_w(slot) + more) * (option.cost_per_mw[slot] + TIE_BREAK) / MW
                left -= more
            short += max(0, left)
        outcomes.append((short, cost))
    return min(outcomes)


@settings(max_examples=150)
@given(NEEDS, st.lists(OPTIONS, min_size=1, max_size=3))
def test_the_cover_is_as_full_and_as_cheap_as_brute_force_finds(need_w, options):
    taken, proved = cheapest_cover(need_w, options)
    pairs = list(zip(options, taken, strict=True))
    cost = sum(
        w * (o.cost_per_mw[s] + TIE_BREAK) / MW for o, each in pairs for s, w in each.items()
    )
    least_short, least_cost = by_brute_force(need_w, options)
    assert proved
    assert all(is_allowed(option, each) for option, each in pairs)
    assert all(o.least_w(s) <= w <= o.capacity_w[s] for o, each in pairs for s, w in each.items())
    assert (shortfall_of(need_w, taken), cost) == (least_short, pytest.approx(least_cost, abs=1e-5))


def propose(world, *periods, service="secure"):
    needed = [{"start": at(a), "end": at(b), "power_w": watts} for a, b, watts in periods]
    need = {"service": service, "periods": needed}
    return world.room.post("/declarations/v1/zones/warwick/proposals", need)


def priced(fee):
    return {"secure": {"fee_per_mw_h": fee, "price_per_mwh": 150}}


@pytest.mark.services
def test_a_proposal_gives_its_reasons_and_shortfall_and_is_accepted_in_one_call(world):
    world.add_unit("cheap", prices=priced(50), contract={"weekly_limit_minutes": 60})
    world.add_unit("part", prices=priced(70))
    world.add_unit("dear", prices=priced(118))
    world.add_unit("away", prices=priced(1)).give_notice("away", at("12 00:00"), None)
    world.declare("part", "secure", ("12 16:00", "12 18:00"), divisible=True)
    world.declare("dear", "secure", ("12 16:00", "12 17:00"))
    with refused(409, "is open until"):
        propose(world, ("12 16:00", "12 17:00", MW))
    world.advance("8 00:00")

    proposal = propose(
        world, ("12 16:00", "12 17:00", 400_000), ("12 17:00", "12 18:00", 2_500_000)
    )

    assert [(w["unit"], w["start"], w["capacity_w"], w["cost"]) for w in proposal["windows"]] == [
        ("cheap", stamp("12 17:00"), MW, "200.00"),
        ("part", stamp("12 16:00"), 400_000, "88.00"),
        ("part", stamp("12 17:00"), MW, "220.00"),
    ]
    assert (proposal["cost"], proposal["shortfall_wh"]) == ("508.00", 500_000)
    reasons = {each["unit"]: each["reason"] for each in proposal["units"]}
    assert "no free" in reasons["away"]
    assert "all or nothing" in reasons["dear"]
    path = f"/declarations/v1/proposals/{proposal['id']}/accept"
    assert len(world.room.post(path)) == 3
    with refused(409, "has been accepted"):
        world.room.post(path)
    again = propose(world, ("12 17:00", "12 18:00", 2 * MW))
    assert (again["windows"], again["shortfall_wh"]) == ([], 0)


@pytest.mark.slow
def test_a_unit_that_failed_before_loses_to_a_dearer_one_in_acceptance_and_in_dispatch(world):
    world.add_unit("flaky", prices={"dynamic": {"fee_per_mw_h": 5, "price_per_mwh": 280}})
    world.add_unit("sound")
    world.accept("flaky", "dynamic", "12 16:00", "12 18:00")
    assert [
        w["unit"]
        for w in propose(world, ("13 16:00", "13 17:00", MW), service="dynamic")["windows"]
    ] == ["flaky"]
    world.advance("12 16:00")
    world.instruct("flaky", minutes=30)
    world.advance("2026-02-05 00:00")
    hours = "2026-02-09 16:00", "2026-02-09 17:00"
    assert [w["unit"] for w in propose(world, (*hours, MW), service="dynamic")["windows"]] == [
        "sound"
    ]
    for unit in ("flaky", "sound"):
        world.accept(unit, "dynamic", *hours)
    world.advance(hours[0])
    order = world.room.get("/dispatch/v1/zones/warwick/merit-order", service="dynamic")
    assert [(c["unit"], c["reliability"]) for c in order["candidates"]] == [
        ("sound", 0.9),
        ("flaky", 0.6),
    ]
