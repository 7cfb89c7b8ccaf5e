"""Clearing one trade's book."""

import itertools
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from flexdesk_lfm.auction import branching, rules
from flexdesk_lfm.auction.book import Book, NamedOffer, Terms, TradeNeed, half_number, halves_of
from flexdesk_lfm.auction.rows import OfferRow
from flexdesk_shared.errors import BadInput
from flexdesk_shared.gbtime import HALF_HOUR
from flexdesk_shared.tables.records import read_rows
from tests.world import at

START = at("12 16:00")
FIRST = half_number(START)
KW = 1000


def halves(first, end):
    return {"start": START + first * HALF_HOUR, "end": START + end * HALF_HOUR}


def need(need_w, first=0, end=1, ceilings=(None, None)):
    named = dict(zip(("availability_ceiling", "utilisation_ceiling"), ceilings, strict=True))
    return TradeNeed(**halves(first, end), need_w=need_w, **named)


def offer(power_w, price, first=0, end=1, **more):
    return NamedOffer(
        **halves(first, end), name="o", power_w=power_w, utilisation_price=price, **more
    )


def cleared(needs, offers, **terms):
    return rules.clear(Book(terms=Terms(**terms), needs=needs, offers=offers))


def powers(result):
    return [[each.power_w for each in outcome.accepted] for outcome in result.outcomes]


def test_an_offer_is_set_aside_for_the_first_reason_that_fits():
    needs = [need(100 * KW, 0, 2, (20, 500)), need(0, 2, 3), need(100 * KW, 3, 4, (20, 400))]
    offers = {
        "too_small": offer(9 * KW, 999, 0, 3),
        "outside_need": offer(10 * KW, 999, 1, 3),
        "over_ceiling": offer(900 * KW, 450, 3, 4, min_w=900 * KW),
        "too_large": offer(900 * KW, 1, min_w=200 * KW + 1),
        None: offer(900 * KW, 2, min_w=200 * KW),
        "not_needed": offer(10 * KW, 3),
    }

    result = cleared(needs, list(offers.values()), least_w=10 * KW, surplus_limit=2)

    assert [each.reason for each in result.outcomes] == list(offers)
    assert result.shortfall_kwh == 100


def test_merit_takes_the_earlier_of_equals_and_cuts_the_last_but_not_under_its_least():
    offers = [offer(50, 9, 0, 2, min_w=30), offer(50, 9, 0, 2), offer(60, 1, 0, 2)]

    result = cleared([need(70, 0, 1), need(120, 1, 2)], offers, least_w=50)

    assert powers(result) == [[30, 50], [10], [60, 60]]


def test_the_weight_ranks_offers_and_is_not_paid():
    offers = [offer(10**6, 100, availability_price=30), offer(10**6, 200, availability_price=1)]

    rarely, always = (cleared([need(10**6)], offers, utilisation_weight=w) for w in ("0.1", 1))

    assert (powers(rarely), rarely.cost) == ([[], [10**6]], Fraction(21, 2))
    assert (rarely.outcomes[1].availability, rarely.outcomes[1].utilisation) == (0.5, 100)
    assert powers(always) == [[10**6], []]


def test_as_cleared_pays_the_highest_accepted_or_the_ceiling_where_there_was_no_competition():
    needs = [need(15, 0, 1, (20, 500)), need(20, 1, 2, (20, None))]
    offers = [offer(10, 100, 0, 2, availability_price=7), offer(10, 300, 0, 2)]

    first, second = cleared(needs, offers, pricing="clear").outcomes

    assert [each[1:] for each in first.accepted] == [(10, 7, 300), (10, 20, 300)]
    assert [each[1:] for each in second.accepted] == [(5, 7, 300), (10, 20, 300)]


def test_a_block_is_bad_input_under_merit_and_needs_may_not_overlap():
    with pytest.raises(BadInput, match="least-cost"):
        cleared([need(1)], [offer(1, 1, block=True)])
    with pytest.raises(BadInput, match=r"second: it overlaps"):
        rules.check_needs([("second", need(1, 1, 3)), ("first", need(0, 0, 2))])
    with pytest.raises(BadInput, match="at most 20,000 half hours"):
        rules.check_needs([("first", need(1, 0, 20_001))])


def by_brute_force(book):
    """Every whole number of watts for every offer in every half hour."""
    needs_w = {half: each.need_w for each in book.needs for half in halves_of(each)}
    lots = [
        (number, run, each)
        for number, each in enumerate(book.offers)
        for run in ([halves_of(each)] if each.block else [[half] for half in halves_of(each)])
    ]

    def rank(choice):
        bought = dict.fromkeys(needs_w, 0)
        for (_, run, _), power_w in zip(lots, choice, strict=True):
            for half in run:
                bought[half] += power_w
        return (
            sum(max(0, needs_w[half] - bought[half]) for half in bought),
            sum(
                e.utilisation_price * len(run) * w
                for (_, run, e), w in zip(lots, choice, strict=True)
            ),
            sum(bought.values()),
            [-power_w for power_w in choice],
        )

    choices = ({0, *range(each.min_w, each.power_w + 1)} for *_, each in lots)
    best, found = min(itertools.product(*choices), key=rank), [[] for _ in book.offers]
    for (number, run, _), power_w in zip(lots, best, strict=True):
        found[number] += [power_w] * len(run) if power_w else []
    return found


def small_book(chance):
    prices = chance.choice([[0, 1, 2], [5], [3, 4, 5, 7, 11], ["299.999999", 300, "300.000001"]])
    length, offers, choices = chance.randint(1, 3), [], 1
    while True:
        first, power_w = chance.randrange(length), chance.randint(1, 4)
        end, min_w = chance.randint(first + 1, length), chance.choice([0, 2, power_w, power_w])
        min_w, block = min(min_w, power_w), chance.random() < 0.6
        choices *= len({0, *range(min_w, power_w + 1)}) ** (1 if block else end - first)
        if choices > 1000:
            needs = [need(chance.randint(1, 7), half, half + 1) for half in range(length)]
            return Book(terms=Terms(selection="least-cost"), needs=needs, offers=offers)
        price = Decimal(chance.choice(prices))
        offers.append(offer(power_w, price, first, end, min_w=min_w, block=block))


@pytest.fixture(params=["by branching", "by the solver's own search"])
def either_way(request, monkeypatch):
    if request.param != "by branching":
        monkeypatch.setattr(branching, "MOST_STEPS", 1)


@pytest.mark.usefixtures("either_way")
def test_least_cost_agrees_with_brute_force_down_to_its_ties():
    for seed in (*range(200), 413, 1135, 1314, 1684):  # The last have ties that nearly hide.
        book = small_book(random.Random(seed))

        result = rules.clear(book)

        assert result.proved
        assert powers(result) == by_brute_force(book), seed


@pytest.mark.usefixtures("either_way")
def test_least_cost_is_exact_to_the_watt_among_hundreds_of_megawatts():
    big = 300 * 10**6
    offers = [
        offer(big - 1, 10, 0, 2, min_w=big - 1, block=True),
        offer(big, 11, 0, 2, min_w=big, block=True),
        offer(big, 900, 0, 2, min_w=big // 2, block=True),
    ]

    result = cleared([need(big, 0, 2)], offers, selection="least-cost")

    assert (powers(result), result.shortfall_kwh) == ([[], [big, big], []], 0)


def test_with_no_time_least_cost_still_meets_the_need_and_says_that_it_is_not_proved(monkeypatch):
    monkeypatch.setattr(branching, "MOST_STEPS", 1)
    offers = [offer(400, 100, 0, 2, min_w=400, block=True), offer(100, 150, 0, 2, block=True)]
    book = Book(terms=Terms(selection="least-cost"), needs=[need(100, 0, 2)], offers=offers)

    hurried, best = rules.clear(book, within_s=0), rules.clear(book)

    assert (hurried.proved, hurried.shortfall_kwh) == (False, 0)
    assert (best.proved, powers(best)) == (True, [[], [100, 100]])


def test_a_blank_price_is_nothing_but_a_failed_lookup_is_refused():
    def read(price):
        header = "trade,start,end,kw,utilisation_price\n"
        row = f"t,2026-01-12 16:00,2026-01-12 17:00,1.5,{price}\n"
        return read_rows((header + row).encode(), "o.csv", OfferRow)[0].value.as_offer

    assert (read("").utilisation_price, read("").power_w) == (0, 1500)
    with pytest.raises(BadInput, match='row 2: utilisation_price: "#N/A" is not a number'):
        read("#N/A")
