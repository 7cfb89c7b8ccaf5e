"""The shared fund: the cheapest offers are taken, and the constrained resources pay for them."""

from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction

import numpy as np

from flexdesk_lfm.clearing.book import (
    MILLIONTHS,
    NO_LIMIT,
    Book,
    Outcome,
    Relief,
    Rules,
    earnings,
    pence,
)
from flexdesk_lfm.clearing.exact import Column, Mask
from flexdesk_lfm.clearing.stack import Stack, effective_order, ranked
from flexdesk_lfm.clearing.usual import business_as_usual, curtail
from flexdesk_shared.arrays import Integers


def clear(book: Book, rules: Rules, relief_w: int, minutes: int) -> Outcome:
    usual = business_as_usual(book, rules.access, relief_w)
    (keys,) = effective_order(book.sensitivity, book.offer_price)
    order = ranked(keys, book.offers & (volumes(book) > 0))
    in_market, curtailed_as_usual = book.offers, usual.bau_w.positive()
    while (funders := in_market & curtailed_as_usual).any():
        outside_w, funders_w = usual.bau_w.where(~in_market), usual.bau_w.where(funders)
        need = relief_w * MILLIONTHS - book.relief_from(outside_w)
        offered_w = volumes(book) * in_market
        stack = Stack(keys, Column.of(offered_w), book.sensitivity, order)
        sold_w, bought = stack.take(need), min(need, stack.total)
        price = book.effective(book.offer_price, stack.last_taken(bought)) if bought else None
        owed = earnings(book, rules, sold_w, price or Fraction(0), minutes)
        if rules.cap == "exclude":
            rate = owed.total() / pence(funders_w, minutes).total()
            if (over := funders & _under(book.offer_price, rate)).any():
                in_market, order = in_market & ~over, order[~over[order]]
                continue
        rest_w, unrelieved = Column(len(book)), Fraction(0)
        if bought < need:
            left_w = np.maximum(book.output_w - offered_w, 0) * (in_market & book.constrained)
            rest_w, unrelieved = curtail(book, rules.access, left_w, need - bought)
        payments, charges = _money(book, rules, owed, pence(funders_w, minutes), funders)
        return replace(
            usual,
            reliefs=(Relief(price, unrelieved / MILLIONTHS),),
            offered_w=Column.of(offered_w),
            sold_w=sold_w,
            curtailed_w=outside_w + sold_w + rest_w,
            payments=payments,
            charges=charges,
        )
    return usual


def volumes(book: Book) -> Integers:
    most = book.output_w + book.absorb_w
    return np.where(book.offer_w == NO_LIMIT, most, np.minimum(most, book.offer_w))


def _under(prices: Integers, rate: Fraction) -> Mask:
    return prices < -(-rate.numerator // rate.denominator)


def _money(
    book: Book, rules: Rules, owed: Column, bau: Column, funders: Mask
) -> tuple[Integers, Integers]:
    """`bau` is each funder's curtailment, in pence for each step of price."""
    cost, shares = owed.total(), bau
    if rules.cap in ("scale", "share"):
        capped = _capped(book.offer_price, bau, funders, cost, rules)
        if capped.total() != cost and (cost <= 0 or capped.total() < 0):
            # Negative caps would turn the payments' signs over, so they count as zero.
            capped = _capped(np.maximum(book.offer_price, 0), bau, funders, cost, rules)
        if cost:
            owed = owed.scaled(capped.total() / cost)
            shares = capped if capped.total() else bau
    payments = owed.rounded()
    return payments, shares.share_out(int(payments.sum()))


def _capped(caps: Integers, bau: Column, funders: Mask, cost: Fraction, rules: Rules) -> Column:
    """Each pays one rate for its curtailment, or its cap if that is less."""
    rate = cost / bau.total()
    if rules.cap == "share":
        rate = _rate_that_raises(cost, caps, bau, funders)
    at_cap = _under(caps, rate)
    return bau.where(at_cap).times(caps) + bau.where(~at_cap).scaled(rate)


def _rate_that_raises(cost: Fraction, caps: Integers, bau: Column, funders: Mask) -> Fraction:
    """The highest cap, if no rate does."""
    order = np.flatnonzero(funders)
    order = order[np.argsort(caps[order])]
    rising, volumes = caps[order], bau.pick(order)
    volume, paid = volumes.running_total(), volumes.times(rising).running_total()
    whole = volume(len(order))

    def raised(count: int) -> Fraction:
        return paid(count) + (whole - volume(count)) * int(rising[count])

    count = bisect_left(range(len(order)), cost, key=raised)
    if count == len(order):
        return Fraction(int(rising[-1]))
    return (cost - paid(count)) / (whole - volume(count))
