"""Changing the power or the prices of part of a window, which is then cut in pieces.

The first piece keeps the window's ID, so a unit's windows never overlap, at any version.
"""

from collections.abc import Callable
from datetime import datetime
from typing import TypeVar
from uuid import uuid4

from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import Span, show
from flexdesk_shared.messages.diary import HalfHours, Window, Withdrawal
from flexdesk_shared.money import show_mw
from flexdesk_shared.tariff import Prices
from flexdesk_shared.variants import VARIANTS

P = TypeVar("P", bound=HalfHours)


def recut(window: Window, span: Span, change: Callable[[Window], Window]) -> list[Window]:
    """The window's pieces in order, with the one that lies in the span changed."""
    spans = sorted([span, *window.span.without([span])])
    pieces = [change(_cut(window, each)) if each == span else _cut(window, each) for each in spans]
    return [pieces[0].revised(), *(each.but(id=uuid4(), version=1) for each in pieces[1:])]


def _cut(window: Window, span: Span) -> Window:
    return window.but(
        start=span.start,
        end=span.end,
        withdrawn=_within(window.withdrawn, span),
        reinstated=[],
        cut_from=window.cut_from or HalfHours(start=window.start, end=window.end),
    )


def _within(parts: list[P], span: Span) -> list[P]:
    shared = ((each, each.span.shared_with(span)) for each in parts)
    return [each.but(start=part.start, end=part.end) for each, part in shared if part]


def refined(
    window: Window, span: Span, capacity_w: int, reason: str, now: datetime
) -> list[Window]:
    """Lowers variable availability, or at 0 drops it. What is taken away is not paid."""
    timing = window.timing
    if timing is None or (deadline := timing.refine_by(span.start)) is None:
        what = VARIANTS[timing.variant].title if timing else "a window that no market bought"
        raise NotAllowed(f"{what} cannot be refined; withdraw it, and its fee is still paid")
    if now >= deadline:
        raise NotAllowed(
            f"the time from {show(span.start)} had to be refined before {show(deadline)}; "
            "withdraw it, and its fee is still paid"
        )
    if window.refined_away:
        raise NotAllowed("it has been refined away already")
    if capacity_w >= window.capacity_w:
        raise NotAllowed(
            f"refining can only lower the window's {show_mw(window.capacity_w)}", where="capacity_w"
        )
    if capacity_w:
        return recut(window, span, lambda piece: piece.but(capacity_w=capacity_w))
    gone = [Withdrawal(start=span.start, end=span.end, reason=reason)]
    return recut(window, span, lambda e: e.but(withdrawn=gone, prices=Prices(), refined_away=True))
