"""When a running period is cleared again, and what is left of the clearing that it replaces."""

from collections.abc import Collection, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise

from flexdesk_lfm.periods.models import Clearing, EndedBy
from flexdesk_shared.gbtime import MINUTE, floor_to
from flexdesk_shared.messages.market import Position
from flexdesk_shared.money import NOTHING, to_penny, total


def reason_to_clear_again(
    clearing: Clearing, barred: Collection[str], *, more_asked: bool
) -> EndedBy | None:
    if any(entry.name in barred for book in clearing.inputs.books for entry in book.entries):
        return "not_delivered"
    if more_asked:
        return "more_relief"
    is_short = any(each.unrelieved_w for each in clearing.constraints)
    is_back = any(each.barred and each.unit not in barred for each in clearing.left_out)
    return "let_back" if is_short and is_back else None


def first_minute_free(clearing: Clearing, positions: Sequence[Position], now: datetime) -> datetime:
    """Whatever has been agreed runs for a minute at least."""
    latest = max([clearing.start, *(each.start for each in positions)])
    return max(floor_to(now, MINUTE), latest + MINUTE)


def cut_short(positions: Sequence[Position], end: datetime) -> list[Position]:
    """One clearing's or one purchase's, with their money in proportion to the time that they ran.

    The charges are rounded as a running total, so that they still equal the payments.
    """
    kept = Fraction((end - positions[0].start) // MINUTE, positions[0].span.minutes)
    payments = [to_penny(Fraction(each.payment) * kept) for each in positions]
    charged = total(each.charge for each in positions)
    scale = Fraction(total(payments)) / Fraction(charged) if charged else kept
    so_far = accumulate((each.charge for each in positions), initial=Decimal(0))
    charges = [b - a for a, b in pairwise(to_penny(Fraction(each) * scale) for each in so_far)]
    return [
        each.but(version=each.version + 1, end=end, payment=payment, charge=charge + NOTHING)
        for each, payment, charge in zip(positions, payments, charges, strict=True)
    ]
