"""Markets' terms and timetables, and what a unit has left to offer."""

import random
from datetime import date
from itertools import combinations
from uuid import uuid4

import pytest
from pydantic import ValidationError

from flexdesk_declarations.awards.booking import booked
from flexdesk_lfm.auction import rules as auction
from flexdesk_lfm.auction.book import Offer, TradeNeed, halves_of
from flexdesk_lfm.markets.models import MarketTerms, TradeMarket
from flexdesk_lfm.offers import rules as offers
from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.offers.models import PlacedOffers
from flexdesk_lfm.results import pools, rules
from flexdesk_lfm.results.headroom import EsoSchedule, Headroom
from flexdesk_lfm.trades import files
from flexdesk_lfm.trades import rules as trades
from flexdesk_lfm.trades.models import NewStandingNeed
from flexdesk_shared.errors import Refusal
from flexdesk_shared.gbtime import HALF_HOUR, Span
from flexdesk_shared.messages.capability import Capability
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.tables.records import USUAL
from flexdesk_shared.variants import VARIANTS, Timing, VariantDeadlines
from tests.lfm.trading import DAY_AHEAD, span
from tests.world import at

NOW, START = at("2 09:00"), at("13 16:00")
EVENING = span("13 16:00", "13 18:00")
CEILINGS = {"availability_ceiling": 24, "utilisation_ceiling": 1412}


def market(variant="su", **terms):
    return TradeMarket(
        id="m", name="M", terms=MarketTerms(variant=variant, timetable=DAY_AHEAD, **terms)
    )


def trade(need_w, *, zone="z", of=None, **ceilings):
    needs = [("row 2", TradeNeed(**EVENING, need_w=need_w, **ceilings))]
    return trades.trade_for(of or market(), "t", zone, needs, NOW)


def bidder(name, zone="z", capacity_w=10**6, shares=None):
    details = {"name": name, "participant": "p", "zone": zone, "kind": "demand"}
    unit = Unit(id=name, **details, capacity_w=capacity_w, contract={"start": "2026-01-01"})
    own = [
        {"units": list(units), "flexible_w": {"demand_down": power_w}}
        for units, power_w in (shares or {}).items()
        if name in units
    ]
    periods = [{"start": "2026-01-01", "pools": own}]
    return Bidder(unit, Capability(**unit.belonging, periods=periods) if shares else None)


def decided(which, offered, bidders, headroom):
    placed = [
        PlacedOffers(
            trade=which.id, unit=unit, participant="p", offers=own, placed_by="x", placed_at=NOW
        )
        for unit, own in offered.items()
    ]
    decision = rules.decide(which, placed, bidders, headroom, EsoSchedule([]))
    for result in decision.results:
        for each in rules.commitments_in(result):
            headroom.commit(each)
    return decision


def test_there_are_twelve_variants_whose_deadlines_count_back_in_london_time():
    delivery = at("2026-03-30 00:30")  # A Monday, just after the clocks go forward.

    assert len(VARIANTS) == 12
    assert Timing(variant="vaou-da").instruct_by(delivery) == at("2026-03-29 11:00+00:00")
    assert Timing(variant="vaou-da").refine_by(delivery) == at("2026-03-26 12:00+00:00")
    assert Timing(variant="vaou-wa").refine_by(delivery) == at("2026-02-15 12:00")
    assert Timing(variant="saou-wa").refine_by(delivery) is None
    sunday = VariantDeadlines(week_ahead_on=7, week_ahead_at="09:30")
    assert sunday.before(at("2026-04-05 23:30"), "week") == at("2026-03-29 09:30")


def test_a_market_that_pays_two_prices_as_cleared_needs_a_price_rule_and_ceilings():
    with pytest.raises(ValidationError, match="needs a price rule"):
        market("saou-2", pricing="clear")
    in_ratio = market("saou-2", pricing="clear", price_rule="fixed_ratio")
    with pytest.raises(Refusal, match=r"row 2: .* give one for availability"):
        trade(1, of=in_ratio, utilisation_ceiling=1)
    with pytest.raises(Refusal, match="too late to instruct"):
        trade(1, of=market("saou-wa"))


@pytest.mark.parametrize(
    ("rule", "allowed", "refused", "words"),
    [
        ("fixed_ratio", ("19.21", 1130), (24, 0), "the availability price is £0.00"),
        ("fixed_availability", (24, 5), (23, 5), "fixed at £24.00"),
        ("fixed_utilisation", (3, 1412), (3, 0), "fixed at £1,412.00"),
    ],
)
def test_an_offer_must_keep_to_the_price_rule(rule, allowed, refused, words):
    found = trade(10, of=market("saou-2", pricing="clear", price_rule=rule), **CEILINGS)

    def check(fee, price):
        given = Offer(**EVENING, power_w=5, availability_price=fee, utilisation_price=price)
        return offers.checked(
            [("row 2", given)], auction.by_half_hour(found.needs), found.terms, lambda _: 5
        )

    assert check(*allowed) == []
    with pytest.raises(Refusal, match=words):
        check(*refused)


def test_a_weekly_market_opens_one_trade_a_week_with_each_days_own_half_hours():
    timetable = DAY_AHEAD | {"period": "week"}
    weekly = TradeMarket(id="m", name="M", terms={"variant": "su", "timetable": timetable})
    all_sunday = {"weekdays": [7], "from_time": "00:00", "to_time": "00:00", "need_w": 2000}
    need = trades.standing(
        weekly, "z", NewStandingNeed(start="2026-03-25", needs=[all_sunday]), NOW
    )

    need, first = trades.next_trade(need, weekly, NOW)
    need, second = trades.next_trade(need, weekly, NOW)

    assert (first.name, first.needed_kwh, second.needed_kwh) == ("m 2026-03-23", 46, 48)
    assert (second.closes_at, need.next_day) == (at("2026-03-29 10:00"), date(2026, 4, 6))


@pytest.mark.parametrize(
    ("day", "hours"), [("2026-03-29", [0, 2, 3]), ("2026-10-25", [0, 1, 1, 2, 3])]
)
def test_a_standing_need_follows_the_clocks_when_they_change(day, hours):
    clocks = [f"{half // 2:02}:{half % 2 * 30:02}" for half in range(9)]
    slots = [
        {
            "weekdays": [7],
            "from_time": clocks[half],
            "to_time": clocks[half + 1],
            "need_w": 1 + half,
        }
        for half in range(8)
    ]
    need = trades.standing(market(), "z", NewStandingNeed(start=day, needs=slots), NOW)

    _, opened = trades.next_trade(need, market(), NOW)

    assert [e.need_w for e in opened.needs] == [2 * h + half for h in hours for half in (1, 2)]
    with pytest.raises(Refusal, match=r"needs\[8\]: it overlaps"):
        trades.standing(market(), "z", NewStandingNeed(start=day, needs=slots + slots[:1]), NOW)


def test_ngeds_layout_runs_to_midnight_and_a_time_that_happens_twice_is_not_guessed():
    header = (
        "CMZ Code,Trade Opportunity Name,Delivery Date,Delivery Start Time,Delivery End Time,"
        "Maximum Trade Required Capacity (MW)\n"
    )

    def read(row):
        return files.read_needs((header + row).encode(), "n.csv", USUAL)

    (wanted,) = read("Z,T,2026-10-25,00:00,00:00,0.0019498")
    assert (len(halves_of(wanted.need)), wanted.need.need_w) == (50, 1950)
    with pytest.raises(Refusal, match=r"n.csv row 2: the clocks change at its start"):
        read("Z,T,2026-10-25,01:30,03:00,1")
    with pytest.raises(Refusal, match=r"n.csv row 2.*half hour"):
        read("Z,T,2026-10-26,01:15,03:00,1")


def can_be_met(shares, wanted_w):
    """Hall's condition: every set of units has assets enough for all of them."""
    return all(
        sum(wanted_w[unit] for unit in group)
        <= sum(power_w for units, power_w in shares.items() if set(units) & set(group))
        for size in range(1, len(wanted_w) + 1)
        for group in combinations(wanted_w, size)
    )


def random_shares(chance, units):
    return {
        tuple(sorted(chance.sample(units, chance.randint(1, 3)))): chance.randint(1, 9)
        for _ in range(6)
    }


def test_a_unit_is_left_just_the_most_that_its_shared_assets_can_still_give():
    for seed in range(200):
        chance, others_w = random.Random(seed), {}
        shares = random_shares(chance, "abcd")
        for unit in "abcd":
            left_w = pools.left_for(unit, shares, others_w)
            assert can_be_met(shares, others_w | {unit: left_w}), seed
            assert not can_be_met(shares, others_w | {unit: left_w + 1}), seed
            others_w[unit] = chance.randint(0, left_w)


def test_no_unit_or_asset_wins_more_than_it_can_give_and_its_windows_hold_just_what_it_won():
    zones = {"a": "wide", "b": "wide", "c": "narrow", "d": "other"}
    for seed in range(40):
        chance = random.Random(seed)
        shares = random_shares(chance, "abcd")
        bidders = {unit: bidder(unit, zone, 12, shares) for unit, zone in zones.items()}
        headroom = Headroom({unit: each.capability for unit, each in bidders.items()}, {})
        won, windows = {unit: [] for unit in zones}, {unit: [] for unit in zones}

        def made_up(chance=chance):
            first, power_w = chance.randrange(4), chance.randint(1, 9)
            return Offer(
                start=START + first * HALF_HOUR,
                end=START + chance.randint(first + 1, 4) * HALF_HOUR,
                power_w=power_w,
                min_w=chance.choice([0, 0, power_w]),
                utilisation_price=chance.randint(1, 9),
            )

        for zone in chance.choices(list(zones.values()), k=6):
            offered = {unit: [made_up(), made_up()] for unit in zones if zones[unit] == zone}
            decision = decided(trade(9, zone=zone), offered, bidders, headroom)
            again = auction.clear(decision.book).outcomes
            assert sum(e.accepted_kwh for e in again) == pytest.approx(decision.summary.awarded_kwh)
            for result in decision.results:
                won[result.unit] += result.awarded
                windows[result.unit] = booked(result, windows[result.unit])

        for half in Span(**EVENING).half_hours():
            wanted_w = {u: sum(e.capacity_w for e in won[u] if e.span.covers(half)) for u in zones}
            assert can_be_met(shares, wanted_w), seed
            assert max(wanted_w.values()) <= 12, seed
            for unit, own in windows.items():
                there = [each for each in own if each.span.covers(half)]
                assert [each.capacity_w for each in there] == list(filter(None, [wanted_w[unit]]))
                prices = (
                    e.capacity_w * e.prices.price_per_mwh for e in won[unit] if e.span.covers(half)
                )
                paid = sum(each.capacity_w * each.prices.price_per_mwh for each in there)
                assert abs(paid - sum(prices)) < 0.001, seed


def test_a_diarys_window_keeps_a_unit_out_unless_it_is_only_on_call():
    bidders = {name: bidder(name) for name in ("restore", "dynamic")}
    diary = [
        Window(
            **each.unit.belonging,
            **span("13 17:00", "13 19:00"),
            id=uuid4(),
            service=name,
            capacity_w=1,
            prices={},
        )
        for name, each in bidders.items()
    ]
    offered = {name: [Offer(**EVENING, power_w=5000)] for name in bidders}

    decision = decided(trade(10_000), offered, bidders, Headroom.of({}, diary, [], Span(**EVENING)))

    assert [each.offers[0].accepted_kwh for each in decision.results] == [10, 5]


def test_an_award_for_time_that_the_diary_has_since_taken_lapses_with_a_warning():
    unit = bidder("a")
    offered = {"a": [Offer(**EVENING, power_w=5)]}
    (result,) = decided(trade(5), offered, {"a": unit}, Headroom({}, {})).results
    hour = span("13 17:00", "13 18:00")
    diary = Window(**unit.unit.belonging, **hour, id=uuid4(), service="su", capacity_w=9, prices={})

    kept, won = booked(result, [diary])

    assert (kept.capacity_w, won.end) == (9, diary.start)
    assert "lapsed" in kept.warnings[0]
