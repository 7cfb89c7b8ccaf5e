"""Constraints that share resources, cleared together as one fund at least cost."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from flexdesk_lfm.clearing.book import MILLIONTHS, Access, Book, Outcome, Relief, pence
from flexdesk_lfm.clearing.exact import Column, Floats
from flexdesk_lfm.clearing.fund import volumes
from flexdesk_lfm.clearing.usual import curtail, offered_after
from flexdesk_shared.arrays import Integers

Need = tuple[Book, Access, int]
"""A constraint's book, access rule and relief in watts. The books list the same resources, with
a sensitivity of zero for one that is not behind that constraint."""

_SHORT_W = 0.01


def business_as_usual(needs: Sequence[Need]) -> Outcome:
    """Each resource takes the deepest curtailment that any of its constraints asks of it."""
    book = needs[0][0]
    bau_w, nothing = Column.of(_usual_w(needs).max(axis=0)), np.zeros(len(book), np.int64)
    return Outcome(
        reliefs=tuple(Relief(None, _left(need, bau_w) / MILLIONTHS) for need in needs),
        bau_w=bau_w,
        offered_w=offered_after(book, bau_w),
        sold_w=Column(len(book)),
        curtailed_w=bau_w,
        payments=nothing,
        charges=nothing,
    )


def clear(needs: Sequence[Need], minutes: int) -> Outcome:
    """Volumes are rounded up to whole watts, and paid as offered."""
    book, usual_w = needs[0][0], _usual_w(needs)
    bau_w, funders_w = usual_w.max(axis=0), usual_w * book.offers
    funded = funders_w.sum(axis=1) > 0
    if not funded.any():
        return business_as_usual(needs)
    curtailed_w, offered_w = bau_w * ~book.offers, volumes(book) * book.offers
    sensitivities = np.stack([each.sensitivity for each, _, _ in needs]) * funded[:, None]
    wanted_w = np.array([float(_left(need, Column.of(curtailed_w))) for need in needs]) / MILLIONTHS
    sold_w, prices = least_cost(book.offer_price, offered_w, sensitivities, wanted_w)
    curtailed_w = curtailed_w + sold_w
    for need in needs:
        each, access, _ = need
        left_w = np.maximum(book.output_w - curtailed_w, 0) * (each.constrained & book.offers)
        more_w, _ = curtail(each, access, left_w, _left(need, Column.of(curtailed_w)))
        curtailed_w = curtailed_w + more_w.ceiling()
    payments = pence(Column.of(sold_w).times(book.offer_price), minutes).rounded()
    pots = _pots(payments, sensitivities, prices)
    charges = [Column.of(w).share_out(pot) for w, pot in zip(funders_w, pots, strict=True)]
    return Outcome(
        reliefs=tuple(
            Relief(
                Fraction(f"{price:.6f}") if (behind * sold_w).any() else None,
                _left(need, Column.of(curtailed_w)) / MILLIONTHS,
            )
            for need, price, behind in zip(needs, prices, sensitivities, strict=True)
        ),
        bau_w=Column.of(bau_w),
        offered_w=Column.of(offered_w),
        sold_w=Column.of(sold_w),
        curtailed_w=Column.of(curtailed_w),
        payments=payments,
        charges=np.sum(charges, axis=0),
    )


def least_cost(
    offer_price: Integers, offered_w: Integers, sensitivities: Integers, wanted_w: Floats
) -> tuple[Integers, Floats]:
    """What to take of each offer, and each constraint's price: the cost of its last MWh."""
    sold_w, useful = np.zeros_like(offered_w), (offered_w > 0) & sensitivities.any(axis=0)
    if not useful.any():
        return sold_w, np.zeros(len(wanted_w))
    # Offers that are multiples of one another make one variable, and so share pro rata.
    terms = np.vstack([offer_price, sensitivities])[:, useful]
    kinds, kind_of = np.unique(terms // np.gcd.reduce(terms), axis=1, return_inverse=True)
    kinds = kinds / kinds[1:].max(axis=0)
    sizes_w = offered_w[useful] * terms[1:].max(axis=0) / MILLIONTHS
    most_w = np.bincount(kind_of, sizes_w).astype(np.float64)
    taken_w, prices = _solve(kinds[0], kinds[1:], most_w, np.minimum(wanted_w, kinds[1:] @ most_w))
    share = np.clip(taken_w / most_w, 0, 1)[kind_of]
    sold_w[useful] = np.ceil(np.round(share * offered_w[useful], 4))
    return sold_w, prices


def _solve(
    costs: Floats, effects: Floats, most_w: Floats, wanted_w: Floats
) -> tuple[Floats, Floats]:
    import highspy

    # Relief beyond the need is given a cost, or every offer at a negative price would be taken.
    surplus_cost = 0.001 - costs.min() if costs.min() <= 0 else 0.0
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    columns = np.arange(len(costs), dtype=np.int32)
    solver.setOptionValue("output_flag", False)
    solver.addVars(len(costs), np.zeros(len(costs)), most_w)
    solver.changeColsCost(len(costs), columns, costs + surplus_cost * effects.sum(axis=0))
    for row in effects:
        solver.addRow(0, highspy.kHighsInf, len(costs), columns, row)

    def meeting(needs_w: Floats) -> highspy.HighsSolution:
        for row, need_w in enumerate(needs_w):
            solver.changeRowBounds(row, need_w, highspy.kHighsInf)
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise ArithmeticError(f"HiGHS found no least cost: {solver.getModelStatus()}")
        return solver.getSolution()

    taken_w = np.array(meeting(wanted_w * (1 - 1e-14)).col_value)
    # Where a need ends just as an offer does, this picks that offer's price and not the next's.
    duals = np.array(meeting(wanted_w - _SHORT_W).row_dual)
    return taken_w, np.where(duals > 0, duals - surplus_cost, 0)


def _usual_w(needs: Sequence[Need]) -> Integers:
    rows = (
        curtail(book, access, book.output_w * book.constrained, Fraction(relief_w * MILLIONTHS))
        for book, access, relief_w in needs
    )
    return np.stack([watts.ceiling() for watts, _ in rows])


def _left(need: Need, curtailed_w: Column) -> Fraction:
    book, _, relief_w = need
    return max(relief_w * MILLIONTHS - book.relief_from(curtailed_w), Fraction(0))


def _pots(payments: Integers, sensitivities: Integers, prices: Floats) -> list[int]:
    """Each payment falls on its constraints in proportion to what its relief is worth to them."""
    pots = np.zeros(len(prices), np.int64)
    worth = np.rint(np.abs(prices) / max(np.abs(prices).max(), 1e-9) * MILLIONTHS).astype(np.int64)
    for at in np.flatnonzero(payments):
        behind = sensitivities[:, at]
        weights = behind * worth if (behind * worth).any() else behind
        pots += Column.of(weights).share_out(int(payments[at]))
    return [int(pot) for pot in pots]
