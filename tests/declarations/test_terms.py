"""Dated terms, prices, claims on meters, and how a contract is extended."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_declarations.register.models import DatedPrices
from flexdesk_declarations.register.prices import PriceList
from flexdesk_declarations.terms import rules
from flexdesk_declarations.terms.models import NewBackdating
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import DAY, Span, local_date
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import TermsHistory
from tests.settlement.billing import notified
from tests.settlement.test_uncallable_month import amend
from tests.world import MW, WEEK, at, refused, stamp

API = "/declarations/v1"
MPAN = "1200000000002"
services = pytest.mark.services
DAYS = st.integers(0, 12)


@given(st.lists(st.tuples(DAYS, st.integers(1, 3), st.integers(1, 3)), max_size=5), DAYS)
def test_an_amendment_leaves_the_past_and_backdating_moves_only_what_it_names(changes, since):
    start, whose = at("1 00:00"), {"participant": "acme", "zone": "warwick"}
    unit = Unit(
        id="gen", name="Gen", kind="demand", capacity_w=1, contract={"start": "2026-01-01"}, **whose
    )
    history, by_day = TermsHistory(**unit.belonging), [(1, 1)] * 14
    for day, capacity_w, derating in sorted(changes):
        after = unit.but(capacity_w=capacity_w, derating=Decimal(derating))
        history, unit = rules.amended(history, unit, after, start + day * DAY), after
        by_day[day:] = [(capacity_w, derating)] * (14 - day)

    def as_dated():
        terms = (history.terms_at(start + day * DAY, unit) for day in range(14))
        return [(each.capacity_w, each.derating) for each in terms]

    assert as_dated() == by_day
    wanted = NewBackdating(terms=["derating"], start=local_date(start + since * DAY), reason="Typo")
    expected = by_day[:since] + [(w, unit.derating) for w, _ in by_day[since:]]
    if expected == by_day:
        with pytest.raises(NotAllowed, match="have not changed"):
            rules.backdated(history, unit, wanted, "Ann", start + 14 * DAY)
    else:
        history, _ = rules.backdated(history, unit, wanted, "Ann", start + 14 * DAY)
        assert as_dated() == expected


def test_awards_that_overlap_add_their_power_and_weigh_their_prices_by_it():
    won = {"unit": "gen", "service": "secure", "notified_at": at("1 00:00"), "until": "2026-03-01"}
    prices = PriceList(
        [
            DatedPrices(**won, id=1, effective="2026-01-01", fee_per_mw_h=50, awarded_w=3 * MW),
            DatedPrices(**won, id=2, effective="2026-02-01", fee_per_mw_h=250, awarded_w=MW),
        ],
        [],
    )
    quarter = Span(at("1 00:00"), at("2026-04-01"))
    assert [each.fee_per_mw_h for _, each in prices.over("secure", quarter)] == [50, 100, 75]
    assert [w for _, w in prices.contracted("secure", quarter, 5 * MW)] == [3 * MW, 4 * MW, 5 * MW]


@services("dispatch")
def test_a_price_change_keeps_what_it_does_not_name_and_those_it_concerns_are_told(world):
    owner, bystander = world.add_unit(), world.add_unit("far", "other", "elsewhere")
    change = {"zone": "warwick", "service": "secure"}
    made = world.admin.post(
        f"{API}/prices", change | {"effective": "2026-04-01", "price_per_mwh": 160}
    )
    assert (made["fee_per_mw_h"], made["named"]) == ("75", ["price_per_mwh"])
    world.admin.post(f"{API}/prices", change | {"effective": "2026-03-01", "fee_per_mw_h": 0})
    april = owner.get(f"{API}/units/gen/prices", day="2026-04-01")["secure"]
    assert (april["fee_per_mw_h"], april["price_per_mwh"]) == ("0", "160")
    table = b"unit,service,effective,fee,price\ngen,dynamic,2026-03-01,6,310"
    world.admin.post(f"{API}/imports/prices", table)
    dearer = {"restore": {"prices": {"price_per_mwh": 700}}}
    world.admin.post(f"{API}/tariffs", {"month": "2026-05", "services": dearer})
    world.rest()

    def told(client):
        notices = notified(client, "prices.changed")
        return [each["price_per_mwh"] for notice in notices for each in notice["changes"]]

    assert (told(owner), told(bystander)) == (["160", "150", "310", "700"], ["700"])


@services("dispatch")
def test_either_side_extends_a_contract_once_on_three_months_notice(world):
    owner = world.add_unit(contract={"end": "2026-07-01"})
    world.add_unit("soon", contract={"end": "2026-04-01"})
    path = f"{API}/units/gen/renewal"
    with refused(409, "three months' notice"):
        world.admin.post(f"{API}/units/soon/renewal", {"end": "2026-05-01"})
    with refused(409, "its own length at most, to 2027-01-01"):
        owner.post(path, {"end": "2027-01-02"})
    assert owner.post(path, {"end": "2027-01-01"})["given_by"] == "participant"
    assert owner.get(f"{API}/units/gen")["contract"]["end"] == "2027-01-01"
    with refused(409, "once already"):
        world.admin.post(path, {"end": "2027-02-01"})
    world.rest()
    assert [each["renewal"]["end"] for each in notified(owner, "contract.changed")] == [
        "2027-01-01"
    ]


@services("dispatch")
def test_a_groups_sites_bind_it_and_outlast_an_amendment_that_leaves_them_out(world):
    sites = [
        {"name": "Mill", "address": "1 Lane", "max_run_minutes": 45},
        {"name": "Dairy", "address": "2 Lane", "response_minutes": 20},
    ]
    people = [{"side": "operator", "name": "Contracts manager", "email": "contracts@example.org"}]
    owner = world.add_unit(contract={"max_run_minutes": 90}, sites=sites, authorised_persons=people)
    with refused(422, "sites", "at least 60 and at most 45"):
        amend(world, "gen", {"min_run_minutes": 60})
    before = owner.get(f"{API}/units/gen")
    unknown = ("id", "version", "sites", "authorised_persons")
    sent = {key: value for key, value in before.items() if key not in unknown}
    assert world.admin.put(f"{API}/units/gen", sent) == before | {"version": 2}
    world.accept("gen", "dynamic", "12 16:00", "12 20:00")
    world.advance("12 16:00")
    event = world.instruct("gen")
    assert (event["start"], event["end"]) == (stamp("12 16:20"), stamp("12 17:05"))


@pytest.mark.slow
@services("metering")
def test_a_change_of_derating_moves_the_baseline_from_then_on_until_it_is_backdated(world):
    owner = world.add_unit(kind="demand")
    world.advance("24 00:00")
    for day in (day for monday in (5, 12, 19) for day in range(monday, monday + 5)):
        world.send("gen", f"{day} 15:00", [-MW] * 300)
    world.advance("2026-02-10 12:10")
    amend(world, "gen", derating="0.5")

    def february():
        world.rest()
        found = owner.baseline("gen", "2026-02")
        return [
            found.at(at(f"2026-02-{moment}")) for moment in ("01 00:00", "10 12:00", "10 12:30")
        ]

    assert february() == [-MW, -MW, -2 * MW]
    world.advance("2026-03-02 09:00")
    path, wanted = f"{API}/units/gen/backdatings", {"terms": ["derating"], "reason": "Agreed then"}
    effect = world.settlement.post(path, wanted | {"start": "2026-02-01"}, preview=True)
    assert (effect["months"], february()) == (["2026-02"], [-MW, -MW, -2 * MW])
    world.settlement.post(path, wanted | {"start": "2026-02-01"})
    assert february() == [-2 * MW] * 3


@services("dispatch")
def test_a_claim_lasts_while_two_participants_live_units_share_a_meter(world):
    world.add_unit(
        "old", "gone", mpans=[MPAN], contract={"start": "2025-01-01", "end": "2026-01-01"}
    )
    world.add_unit("first", mpans=[MPAN])
    world.add_unit("sister", mpans=[MPAN], contract={"start": "2026-06-01"})
    rival = world.add_unit("second", "rival", contract={"end": "2026-05-01"})
    assert list(world.admin.items(f"{API}/claims")) == []
    amend(world, "second", mpans=[MPAN])

    def claims():
        found = sorted(world.admin.items(f"{API}/claims"), key=lambda each: each["start"])
        return [(e["later"]["unit"], e["start"], e["end"], e["keeps"]) for e in found]

    assert claims() == [("second", stamp("2 09:00"), stamp("2026-05-01"), None)]
    world.rest()
    (hold,) = notified(rival, "hold.changed")
    world.settlement.post(hold["route"], {"keeps": "both", "reason": "Two generators"})
    world.advance("3 09:00")
    amend(world, "first", asset_ids=["G1"])
    amend(world, "second", asset_ids=["g1"])
    world.advance("4 09:00")
    amend(world, "second", mpans=[], asset_ids=[])
    assert claims() == [
        ("second", stamp("2 09:00"), stamp("3 09:00"), "both"),
        ("second", stamp("3 09:00"), stamp("4 09:00"), None),
    ]


@services()
def test_a_second_fee_is_refused_and_late_availability_only_adds_time(world):
    owner = world.add_unit(capacity_w=2 * MW)
    world.declare("gen", "restore", ("12 16:00", "12 18:00"))
    world.accept("gen", "secure", "13 16:00", "13 17:00")
    with refused(409, "windows[0]", "earns its secure fee"):
        world.accept("gen", "dynamic", "13 16:30", "13 18:00")
    evening = {"start": at("13 16:00"), "end": at("13 18:00"), "service": "dynamic"}
    (rest,) = world.room.post(f"{API}/acceptances", evening | {"units": ["gen"]})
    assert rest["start"] == stamp("13 17:00")

    rejected = {"start": stamp("12 17:00"), "end": stamp("12 18:30")}
    world.room.post(f"{API}/rejections", rejected | {"unit": "gen", "service": "restore"})
    period = {"start": at("12 16:00"), "end": at("12 20:00"), "capacity_w": 2 * MW}
    path = f"{API}/units/gen/diary/{WEEK}/new-availability"
    assert owner.post(path, {"service": "restore", "periods": [period]})["rejected"] == [rejected]
    world.advance("8 12:00")
    windows = world.room.items(f"{API}/windows", service="restore", start=at("12 05:00"))
    assert [(e["start"], e["end"], e["capacity_w"]) for e in windows] == [
        (stamp("12 16:00"), stamp("12 17:00"), MW),
        (stamp("12 18:30"), stamp("12 20:00"), 2 * MW),
    ]


@services("dispatch")
def test_a_proposal_keeps_to_what_events_have_left_of_a_limit(world):
    world.add_unit("spent", contract={"monthly_limit_minutes": 70, "min_run_minutes": 30})
    world.add_unit("nearly", contract={"annual_limit_hours": 2})
    world.advance("5 12:00")
    for name in ("spent", "nearly"):
        world.instruct(name, "restore", minutes=60)
    world.advance("8 00:00")
    needed = [{"start": at("12 16:00"), "end": at("12 20:00"), "power_w": MW}]
    proposal = world.room.post(
        f"{API}/zones/warwick/proposals", {"service": "secure", "periods": needed}
    )
    assert ({e["unit"] for e in proposal["windows"]}, proposal["shortfall_wh"]) == (
        {"nearly"},
        3 * MW,
    )
    assert "rule out a call" in next(e["reason"] for e in proposal["units"] if e["unit"] == "spent")
    accepted = world.room.post(f"{API}/proposals/{proposal['id']}/accept")
    assert not any(each["warnings"] for each in accepted)
