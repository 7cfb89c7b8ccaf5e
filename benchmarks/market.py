"""Clearing the curtailment market."""

import numpy as np

from benchmarks.figures import Figures, check, seconds, times
from flexdesk_lfm.clearing.book import MILLIONTHS, NO_LIMIT, Book, Rules
from flexdesk_lfm.clearing.rules import clear

MINUTES = 15
APPROACHES = (Rules(approach="bid-offer"), Rules(approach="fund"))


def made_up_book(count: int) -> tuple[Book, int]:
    """With the relief that is needed. Every resource offers, and each constrained one bids."""
    random = np.random.default_rng(8)
    constrained, output_w = random.random(count) < 0.7, random.integers(2_000, 5_000_000, count)
    offer_price = random.integers(-20 * MILLIONTHS, 200 * MILLIONTHS, count)
    sensitivity, no_limit = random.integers(50_000, MILLIONTHS, count), np.full(count, NO_LIMIT)
    book = Book(
        constrained=constrained,
        output_w=output_w,
        absorb_w=np.zeros(count, np.int64),
        sensitivity=sensitivity,
        connected=np.arange(count),
        offers=np.ones(count, bool),
        offer_price=offer_price,
        offer_w=no_limit,
        bids=constrained,
        bid_price=offer_price - random.integers(0, 10 * MILLIONTHS, count),
        bid_w=no_limit,
    )
    return book, int(0.3 * (output_w * (sensitivity / MILLIONTHS))[constrained].sum())


def clearing_seconds(book: Book, rules: Rules, relief_w: int) -> float:
    outcomes = []
    taken = seconds(lambda: outcomes.append(clear(book, rules, relief_w, MINUTES)))
    (outcome,) = outcomes
    check(outcome.payments.sum() == outcome.charges.sum() != 0, "charges and payments")
    check(book.relief_from(outcome.curtailed_w) == relief_w * MILLIONTHS, "the relief")
    return taken


async def clearing(scale: int) -> Figures:
    """The ratio is that of the slower approach."""
    book, relief_w = made_up_book(100_000 * scale)
    prices = np.concatenate([book.bid_price[book.bids], book.offer_price[book.offers]])
    by_approach = {
        rules.approach: times(
            [(clearing_seconds(book, rules, relief_w), seconds(prices.argsort)) for _ in range(25)]
        )
        for rules in APPROACHES
    }
    worst = max(by_approach.values(), key=lambda figures: figures["ratio"])
    return worst | {f"{name}_ratio": each["ratio"] for name, each in by_approach.items()}
