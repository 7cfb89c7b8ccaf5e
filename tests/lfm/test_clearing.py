from datetime import UTC, datetime
from decimal import Decimal
from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from flexdesk_lfm.clearing import joint
from flexdesk_lfm.clearing.book import Rules
from flexdesk_lfm.clearing.exact import Column
from flexdesk_lfm.clearing.models import ConstraintBook, Entry, Inputs
from flexdesk_lfm.clearing.rules import book_of, clear, run
from flexdesk_lfm.clearing.stack import effective_order
from flexdesk_shared.money import to_places
from tests.lfm.longhand import Longhand

MW = 1_000_000
FUND, MATCH = Rules(approach="fund"), Rules(approach="bid-offer")

watts = st.sampled_from([MW, 500_000, 1_100_000, 0]) | st.integers(0, 3 * MW)
prices = st.sampled_from(
    [Decimal(30), Decimal(15), Decimal(60), Decimal(0), Decimal(-20)]
) | st.decimals(-50, 200, places=2)
shares = st.sampled_from([Decimal(1), Decimal("0.5")]) | st.decimals(Decimal("0.01"), 1, places=3)
access = st.sampled_from(["pro-rata", "lifo"])
pay = st.sampled_from([None, "as-offered", "as-cleared"])
caps = st.sampled_from([None, "scale", "share", "exclude"])
rules = st.builds(Rules, approach=st.just("bid-offer"), access=access, pay=pay) | st.builds(
    Rules, approach=st.just("fund"), access=access, pay=pay, cap=caps
)


@st.composite
def books(draw, at_cost=False):
    """Entries, and a need that is usually within what the constrained ones can give."""
    entries = []
    for number in range(draw(st.integers(1, 7))):
        firm, cost = draw(st.integers(0, 3)) == 3, draw(prices)
        bid = cost if at_cost else cost - draw(st.sampled_from([0, 0, 5, 15]))
        entries.append(
            Entry(
                name=f"r{number}",
                kind="firm" if firm else "constrained",
                output_w=draw(watts),
                absorb_w=draw(st.sampled_from([0, 0, 0, 200_000])),
                sensitivity=draw(shares),
                connected=datetime(2010 + draw(st.integers(0, 3)), 1, 1, tzinfo=UTC),
                offer_price=None if draw(st.integers(0, 7)) == 7 else cost,
                offer_w=draw(st.none() | watts),
                bid_price=None if firm or draw(st.integers(0, 7)) == 7 else bid,
                bid_w=draw(st.none() | st.none() | watts),
                opportunity_cost=cost,
            )
        )
    most = sum(e.output_w * e.sensitivity for e in entries if e.kind == "constrained")
    return entries, int(most * draw(st.sampled_from([4, 7, 1, 10, 13, 0])) / 10)


def cleared(entries, rules, relief_w, minutes=60):
    book = ConstraintBook(constraint="c", rules=rules, relief_w=relief_w, entries=entries)
    return run(Inputs(minutes=minutes, books=[book]))


def entry(name, kind, mw, offer=None, bid=None, s="1", **more):
    quote = {"offer_price": offer, "bid_price": bid, "sensitivity": s}
    return Entry(name=name, kind=kind, output_w=int(Decimal(str(mw)) * MW), **quote, **more)


def money(result):
    return {r.name: (str(r.payment), str(r.charge)) for r in result.resources}


@pytest.mark.slow
@settings(max_examples=500)
@given(books(), rules, st.sampled_from([15, 60, 7]))
def test_the_arrays_give_exactly_what_the_rules_do_in_longhand(book, rules, minutes):
    entries, relief_w = book
    result, want = (
        cleared(entries, rules, relief_w, minutes),
        Longhand(entries, rules, relief_w, minutes),
    )
    got = {
        r.name: (r.bau_w, r.curtailed_w, r.payment * 100, r.charge * 100) for r in result.resources
    }
    assert got == want.rows()
    assert result.constraints[0].unrelieved_w == ceil(want.unrelieved)
    assert result.constraints[0].price == (None if want.price is None else to_places(want.price, 6))


@given(books(), rules)
def test_relief_is_met_or_reported_and_charges_equal_payments(book, rules):
    entries, relief_w = book
    arrays = book_of(entries)
    outcome = clear(arrays, rules, relief_w, 15)
    assert (
        arrays.relief_from(outcome.curtailed_w) / MW + outcome.reliefs[0].unrelieved_w == relief_w
    )
    assert (outcome.curtailed_w.ceiling() <= arrays.output_w + arrays.absorb_w).all()
    assert not (-outcome.curtailed_w).positive().any()
    assert outcome.payments.sum() == outcome.charges.sum()


@given(books(), rules, st.randoms())
def test_the_order_of_rows_never_matters(book, rules, random):
    entries, relief_w = book
    shuffled = random.sample(entries, len(entries))
    assert cleared(shuffled, rules, relief_w) == cleared(entries, rules, relief_w)
    one, other = (clear(book_of(each), rules, relief_w, 15) for each in (entries, shuffled))
    assert list(other.payments) == [one.payments[entries.index(e)] for e in shuffled]


@settings(max_examples=150)
@given(books(at_cost=True), access, pay)
def test_nobody_who_prices_at_true_cost_is_worse_off_under_bid_offer(book, access, pay):
    entries, relief_w = book
    result = cleared(entries, MATCH.but(access=access, pay=pay), relief_w)
    rounding = Decimal("0.01") + Decimal("0.005") * sum(1 for r in result.resources if r.sold_w)
    assert min(r.net_benefit for r in result.resources) >= -rounding


@pytest.mark.slow
@settings(max_examples=150)
@given(books(), access)
def test_a_fund_costs_what_the_linear_programme_does(book, access):
    entries, relief_w = book
    arrays = book_of(entries)
    by_sort = clear(arrays, FUND.but(access=access), relief_w, 60)
    assume(by_sort.reliefs[0].price is not None and arrays.offers.all())
    solved = joint.clear([(arrays, access, relief_w)], 60)
    assert np.abs(solved.sold_w.floats() - by_sort.sold_w.floats()).max() <= 1.01
    assert np.abs(solved.payments - by_sort.payments).max() <= 1
    assert float(solved.reliefs[0].price) == pytest.approx(
        float(by_sort.reliefs[0].price), abs=1e-4
    )


@given(books(), st.data())
def test_several_constraints_are_each_met_or_reported_and_the_money_balances(book, data):
    entries, relief_w = book
    inner = [e.but(sensitivity=data.draw(shares)) for e in entries[::2]]
    needs = [("outer", relief_w, entries), ("inner", data.draw(watts), inner)]
    both = [ConstraintBook(constraint=c, rules=FUND, relief_w=w, entries=e) for c, w, e in needs]
    result = run(Inputs(minutes=15, books=both, trading=data.draw(st.booleans())))
    curtailed = {r.name: r.curtailed_w for r in result.resources}
    for (_, need_w, behind), found in zip(needs, result.constraints, strict=True):
        assert sum(curtailed[e.name] * e.sensitivity for e in behind) + found.unrelieved_w >= need_w
        if found.unrelieved_w:
            assert all(curtailed[e.name] >= e.output_w for e in behind if e.kind == "constrained")
    assert sum(r.payment for r in result.resources) == sum(r.charge for r in result.resources)


def test_nested_constraints_each_get_a_price_and_pay_for_their_own_relief():
    near, far = entry("near", "firm", 5, 50), entry("far", "firm", 5, 20)
    wind, solar = entry("wind", "constrained", 4, 90), entry("solar", "constrained", 4, 90)
    both = [
        ConstraintBook(constraint="outer", rules=FUND, relief_w=3 * MW, entries=[near, far, solar]),
        ConstraintBook(constraint="inner", rules=FUND, relief_w=MW, entries=[near, wind]),
    ]
    result = run(Inputs(minutes=60, books=both))
    assert [each.price for each in result.constraints] == [20, 30]
    assert money(result) == {
        "far": ("40.00", "0.00"),
        "near": ("50.00", "0.00"),
        "solar": ("0.00", "60.00"),
        "wind": ("0.00", "30.00"),
    }


def test_the_second_worked_example():
    entries = [entry("F", "firm", 1.1, 44, s="0.8")]
    entries += [entry(f"C{n}", "constrained", 1, 44, 36, s=f"0.{8 - n}") for n in (1, 2, 3)]
    assert money(cleared(entries, FUND, MW)) == {
        "C1": ("7.54", "18.65"),
        "C2": ("0.00", "18.65"),
        "C3": ("0.00", "18.64"),
        "F": ("48.40", "0.00"),
    }
    matched = cleared(entries, MATCH, MW)
    assert matched.constraints[0].price == 55
    assert [str(r.charge) for r in matched.resources] == ["0.00", "18.33", "15.28", "0.00"]


@pytest.mark.parametrize(
    ("cap", "cheap", "dear", "firm"),
    [
        (None, ("10.00", "30.00"), "30.00", "50.00"),
        ("scale", ("6.67", "10.00"), "30.00", "33.33"),
        ("share", ("10.00", "10.00"), "50.00", "50.00"),
        ("exclude", ("0.00", "0.00"), "50.00", "50.00"),
    ],
)
def test_each_way_of_capping(cap, cheap, dear, firm):
    entries = [entry("cheap", "constrained", 1, 10), entry("dear", "constrained", 1, 80)]
    result = cleared([*entries, entry("firm", "firm", 3, 50)], FUND.but(cap=cap), 2 * MW)
    assert money(result) == {"cheap": cheap, "dear": ("0.00", dear), "firm": (firm, "0.00")}


def test_a_trade_with_oneself_is_no_trade():
    result = cleared([entry("only", "constrained", 2, 40, 40)], MATCH, MW)
    assert (result.constraints[0].price, money(result)) == (None, {"only": ("0.00", "0.00")})


def test_effective_prices_that_floats_cannot_tell_apart_keep_their_order():
    s = np.array([999_999, 999_998, 999_999])
    price = s * 999_999 - np.array([1, 1, 1])
    assert price[0] / s[0] == price[1] / s[1]
    (keys,) = effective_order(s, price)
    assert keys[1] < keys[0] == keys[2]


@given(st.lists(st.tuples(st.integers(0, 10**11), st.integers(-(10**12), 10**12)), min_size=1))
def test_sums_and_rounding_stay_exact_beyond_64_bits(pairs):
    counts, by = np.array(pairs).T
    column = Column.of(counts).times(by).scaled(Fraction(1, 6 * 10**9))
    exact = [Fraction(a * b, 6 * 10**9) for a, b in pairs]
    assert column.total() == sum(exact)
    assert list(column.rounded()) == [(each + Fraction(1, 2)) // 1 for each in exact]
