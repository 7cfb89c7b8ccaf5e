"""Clearing a period. `clear` works on arrays alone, and `run` on stored inputs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from math import ceil

import numpy as np

from flexdesk_lfm.clearing import fund, joint, matching
from flexdesk_lfm.clearing.book import NO_LIMIT, Book, Outcome, Rules, pence
from flexdesk_lfm.clearing.exact import Column
from flexdesk_lfm.clearing.models import (
    ConstraintBook,
    ConstraintResult,
    Entry,
    Inputs,
    ResourceResult,
    Result,
)
from flexdesk_lfm.clearing.usual import business_as_usual
from flexdesk_shared.arrays import Integers
from flexdesk_shared.money import to_places

APPROACHES = {"fund": fund.clear, "bid-offer": matching.clear}


def clear(book: Book, rules: Rules, relief_w: int, minutes: int) -> Outcome:
    return APPROACHES[rules.approach](book, rules, relief_w, minutes)


def net_benefits(outcome: Outcome, costs: Integers, minutes: int) -> Integers:
    """In pence, against business as usual."""
    avoided = pence((outcome.bau_w - outcome.curtailed_w).times(costs), minutes)
    return outcome.payments - outcome.charges + avoided.rounded()


def millionths(values: Iterable[Decimal | None]) -> Integers:
    return np.array([int(value.scaleb(6)) if value else 0 for value in values], np.int64)


def pounds(whole_pence: int | np.int64) -> Decimal:
    return Decimal(int(whole_pence)).scaleb(-2)


def book_of(entries: Sequence[Entry]) -> Book:
    """The entries must be in order of name."""

    def watts(values: Iterable[int | None]) -> Integers:
        return np.array([NO_LIMIT if value is None else value for value in values], np.int64)

    return Book(
        constrained=np.array([e.kind == "constrained" for e in entries], bool),
        output_w=watts(e.output_w for e in entries),
        absorb_w=watts(e.absorb_w for e in entries),
        sensitivity=millionths(e.sensitivity for e in entries),
        connected=np.array([e.connected.timestamp() if e.connected else 0 for e in entries], int),
        offers=np.array([e.offer_price is not None for e in entries], bool),
        offer_price=millionths(e.offer_price for e in entries),
        offer_w=watts(e.offer_w for e in entries),
        bids=np.array([e.bid_price is not None for e in entries], bool),
        bid_price=millionths(e.bid_price for e in entries),
        bid_w=watts(e.bid_w for e in entries),
    )


def run(inputs: Inputs) -> Result:
    by_name = {entry.name: entry for each in inputs.books for entry in each.entries}
    entries = [by_name[name] for name in sorted(by_name)]
    outcome = _outcome(inputs, entries)
    gains = net_benefits(outcome, millionths(e.opportunity_cost for e in entries), inputs.minutes)
    columns: tuple[Column, ...] = (
        outcome.bau_w,
        outcome.offered_w,
        outcome.sold_w,
        outcome.curtailed_w,
    )
    bau_w, offered_w, sold_w, curtailed_w = (column.ceiling().tolist() for column in columns)
    return Result(
        constraints=[
            ConstraintResult(
                constraint=each.constraint,
                relief_w=each.relief_w,
                unrelieved_w=ceil(relief.unrelieved_w),
                price=None if relief.price is None else to_places(relief.price, 6),
            )
            for each, relief in zip(inputs.books, outcome.reliefs, strict=True)
        ],
        resources=[
            ResourceResult(
                name=entry.name,
                bau_w=bau_w[at],
                offered_w=offered_w[at],
                sold_w=sold_w[at],
                curtailed_w=curtailed_w[at],
                payment=pounds(outcome.payments[at]),
                charge=pounds(outcome.charges[at]),
                net_benefit=None if entry.opportunity_cost is None else pounds(gains[at]),
            )
            for at, entry in enumerate(entries)
        ],
    )


def _outcome(inputs: Inputs, entries: Sequence[Entry]) -> Outcome:
    if len(inputs.books) > 1:
        needs = [(_aligned(b, entries), b.rules.access, b.relief_w) for b in inputs.books]
        if inputs.trading:
            return joint.clear(needs, inputs.minutes)
        return joint.business_as_usual(needs)
    (only,), book = inputs.books, book_of(entries)
    if inputs.trading:
        return clear(book, only.rules, only.relief_w, inputs.minutes)
    return business_as_usual(book, only.rules.access, only.relief_w)


def _aligned(own: ConstraintBook, everyone: Sequence[Entry]) -> Book:
    behind = {entry.name: entry for entry in own.entries}
    book = book_of([behind.get(entry.name, entry) for entry in everyone])
    inside = np.array([entry.name in behind for entry in everyone], bool)
    return replace(
        book, sensitivity=book.sensitivity * inside, constrained=book.constrained & inside
    )
