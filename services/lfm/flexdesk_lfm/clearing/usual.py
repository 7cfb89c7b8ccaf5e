"""Business as usual: only constrained resources are curtailed, and nobody is paid."""

from fractions import Fraction

import numpy as np

from flexdesk_lfm.clearing.book import MILLIONTHS, NO_LIMIT, Access, Book, Outcome, Relief
from flexdesk_lfm.clearing.exact import Column
from flexdesk_lfm.clearing.stack import Stack, ranked
from flexdesk_shared.arrays import Integers


def curtail(book: Book, access: Access, watts: Integers, need: Fraction) -> tuple[Column, Fraction]:
    """How much of those watts the need takes, and what is left unrelieved."""
    output = Column.of(watts)
    if access == "lifo":
        latest_first = -book.connected.astype(np.float64)
        stack = Stack(latest_first, output, book.sensitivity, ranked(latest_first, watts > 0))
        return stack.take(need), max(need - stack.total, Fraction(0))
    most = book.relief_from(output)
    return (output, need - most) if need >= most else (output.scaled(need / most), Fraction(0))


def business_as_usual(book: Book, access: Access, relief_w: int) -> Outcome:
    """`offered_w` is what is left to offer after it."""
    need = Fraction(relief_w * MILLIONTHS)
    bau_w, unrelieved = curtail(book, access, book.output_w * book.constrained, need)
    nothing = np.zeros(len(book), np.int64)
    return Outcome(
        reliefs=(Relief(None, unrelieved / MILLIONTHS),),
        bau_w=bau_w,
        offered_w=offered_after(book, bau_w),
        sold_w=Column(len(book)),
        curtailed_w=bau_w,
        payments=nothing,
        charges=nothing,
    )


def offered_after(book: Book, curtailed_w: Column) -> Column:
    left = (Column.of(book.output_w + book.absorb_w) - curtailed_w).where(book.offers)
    return left.at_most(book.offer_w, book.offer_w != NO_LIMIT)
