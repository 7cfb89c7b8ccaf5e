"""Bids to be spared meet offers to be curtailed."""

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction

import numpy as np

from flexdesk_lfm.clearing.book import NO_LIMIT, Book, Outcome, Relief, Rules, earnings
from flexdesk_lfm.clearing.exact import Column, Mask
from flexdesk_lfm.clearing.stack import Stack, effective_order, ranked
from flexdesk_lfm.clearing.usual import business_as_usual


def clear(book: Book, rules: Rules, relief_w: int, minutes: int) -> Outcome:
    usual = business_as_usual(book, rules.access, relief_w)
    if usual.reliefs[0].unrelieved_w:
        return usual
    offer_keys, bid_keys = effective_order(book.sensitivity, book.offer_price, book.bid_price)
    bid_w = usual.bau_w.where(book.bids).at_most(book.bid_w, book.bid_w != NO_LIMIT)
    offers = Stack(offer_keys, usual.offered_w, book.sensitivity, ranked(offer_keys, book.offers))
    bids = Stack(-bid_keys, bid_w, book.sensitivity, ranked(-bid_keys, book.bids))
    if not (traded := _where_they_meet(offers, bids)):
        return usual
    price = book.effective(book.offer_price, offers.last_taken(traded))
    if (unfilled := bids.first_left(traded)) is not None:
        price = max(price, book.effective(book.bid_price, unfilled))
    both_ways = book.offers & book.bids & (offer_keys == bid_keys)
    sold_w, spared_w = _netted(offers.take(traded), bids.take(traded), both_ways)
    if both_ways.any() and not sold_w.total():
        return usual
    payments = earnings(book, rules, sold_w, price, minutes).rounded()
    return replace(
        usual,
        reliefs=(Relief(price, Fraction(0)),),
        sold_w=sold_w,
        curtailed_w=usual.bau_w - spared_w + sold_w,
        payments=payments,
        charges=spared_w.times(book.sensitivity).share_out(int(payments.sum())),
    )


def _where_they_meet(offers: Stack, bids: Stack) -> Fraction:
    """The most that can trade with every bid at or above every offer."""
    at = bisect_left(offers.keys, True, key=lambda key: offers.up_to(key) >= bids.up_to(-key))
    if at == len(offers.keys):
        return offers.total
    return max(offers.below(offers.keys[at]), bids.up_to(-offers.keys[at]))


def _netted(sold_w: Column, spared_w: Column, both_ways: Mask) -> tuple[Column, Column]:
    """Only a resource whose bid equals its offer can be on both sides."""
    at = np.flatnonzero(both_ways)
    at = at[sold_w.pick(at).positive() & spared_w.pick(at).positive()]
    if not len(at):
        return sold_w, spared_w
    sells, buys = np.zeros((2, len(both_ways)), bool)
    sells[at] = (sold_w.pick(at) - spared_w.pick(at)).positive()
    buys[at] = ~sells[at]
    return (
        sold_w.where(~buys) - spared_w.where(sells),
        spared_w.where(~sells) - sold_w.where(buys),
    )
