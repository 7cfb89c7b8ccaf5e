from datetime import UTC, date, datetime
from decimal import Decimal
from uuid import uuid4

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_lfm.tenders.models import Bid, Tender
from flexdesk_lfm.tenders.rules import auction
from flexdesk_lfm.viability.models import Diesel
from flexdesk_lfm.viability.rules import value_of
from flexdesk_shared.errors import BadInput
from tests.lfm.tendering import DIESEL
from tests.world import MW

NOW = datetime(2026, 1, 2, tzinfo=UTC)
TENDER = Tender(
    id=uuid4(),
    assessment=uuid4(),
    zone="z",
    service="dynamic",
    competed="utilisation",
    needed_w=2 * MW,
    closes_at=NOW,
    start=date(2026, 2, 1),
    end=date(2026, 3, 1),
    secret=False,
    ceiling=300,
    other_price=0,
    mwh_per_step=1,
)


def bid(unit, price, mw=1, **more):
    whose = {"tender": TENDER.id, "participant": unit, "placed_by": unit, "placed_at": NOW}
    return Bid(unit=unit, price=price, capacity_w=int(mw * MW), **whose, **more)


def won(tender, *bids, benefits=None):
    _, awards = auction(tender, bids, benefits or {})
    return {each.unit: (each.capacity_w / MW, each.prices.price_per_mwh) for each in awards}


def test_with_no_more_than_is_needed_everyone_gets_the_published_price():
    assert won(TENDER, bid("a", 100), bid("b", 200)) == {"a": (1, 300), "b": (1, 300)}


def test_under_a_secret_ceiling_each_gets_its_own_bid():
    bids = bid("a", 100), bid("b", 200), bid("c", 300), bid("d", 400)
    assert won(TENDER.but(secret=True), *bids) == {"a": (1, 100), "b": (1, 200)}


def test_with_more_the_cheapest_win_and_all_get_the_highest_accepted_price():
    bids = bid("a", 100, 1.5), bid("b", 200), bid("c", 250)
    assert won(TENDER, *bids) == {"a": (1.5, 200), "b": (0.5, 200)}
    assert won(TENDER, bids[0], bid("b", 200, divisible=False))["b"] == (1, 200)


def test_carbon_and_social_benefit_change_the_ranking_and_are_never_paid():
    tender = TENDER.but(needed_w=MW, carbon_per_tonne=Decimal(100))
    bids = bid("diesel", 100, tonnes_per_mwh="0.8"), bid("battery", 170), bid("school", 190)
    assert won(tender, *bids) == {"battery": (1, 170)}
    assert won(tender, *bids, benefits={"school": Decimal(25)}) == {"school": (1, 190)}
    with pytest.raises(BadInput, match='"shcool" has made no bid'):
        won(tender, *bids, benefits={"shcool": Decimal(25)})


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(1, 4)), max_size=8), st.randoms())
def test_the_need_is_met_in_any_order_and_nobody_gets_less_than_its_bid(offers, random):
    bids = [bid(f"u{n}", price, halves / 2) for n, (price, halves) in enumerate(offers)]
    awards = won(TENDER, *bids)
    assert awards == won(TENDER, *random.sample(bids, len(bids)))
    assert sum(mw for mw, _ in awards.values()) == min(2, sum(h for _, h in offers) / 2)
    assert all(awards[b.unit][1] >= b.price for b in bids if b.unit in awards)


def test_only_secure_counts_the_outage_and_splits_the_cost_of_diesel():
    dynamic = value_of(Diesel(**DIESEL))
    assert (dynamic.availability_price, dynamic.utilisation_price) == (0, Decimal("737.13"))
    outage = {"interruptions": 100, "cost_per_interruption": 15}
    outage |= {"minutes_lost": 3000, "cost_per_minute_lost": "0.3769"}
    secure = value_of(Diesel(**DIESEL | outage | {"purpose": "secure"}))
    assert secure.value == 10_002
    assert (secure.availability_price, secure.utilisation_price) == (
        Decimal("950.19"),
        Decimal("50.01"),
    )
