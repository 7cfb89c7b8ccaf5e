"""How what a unit won in a trade becomes its windows, with no diary."""

from bisect import bisect_right
from collections.abc import Sequence
from uuid import uuid4

from flexdesk_declarations.windows.recutting import recut
from flexdesk_shared.gbtime import Span, merged
from flexdesk_shared.messages.diary import HalfHours, Window
from flexdesk_shared.messages.trades import AwardedPeriod, TradeResult
from flexdesk_shared.tariff import mean_prices


def booked(result: TradeResult, windows: Sequence[Window]) -> list[Window]:
    """A unit's windows for the result's service, once its award is among them."""
    found, added = list(windows), []
    runs = merged(each.span for each in result.awarded)
    for award in result.awarded:
        run = runs[bisect_right(runs, award.start, key=lambda each: each.start) - 1]
        new = Window(
            **result.belonging,
            **vars(award),
            id=uuid4(),
            service=result.timing.service,
            direction=result.direction,
            timing=result.timing,
            trades=[result.trade],
            cut_from=None if run == award.span else HalfHours(start=run.start, end=run.end),
        )
        met = [each for each in found if each.start < award.end and each.end > award.start]
        if met:
            found = [each for each in found if each not in met]
            found += [piece for each in met for piece in _joined(each, new, award, result)]
        free = award.span.without(each.span for each in met)
        added += [new.but(id=uuid4(), start=each.start, end=each.end) for each in free]
    return [*found, *added]


def _joined(window: Window, new: Window, award: AwardedPeriod, result: TradeResult) -> list[Window]:
    """An award adds to a window of its own variant, at their mean prices and on the earlier terms.

    Clearing leaves no other overlap, unless the control room has taken the time since.
    """
    span = Span(max(window.start, award.start), min(window.end, award.end))
    if window.refined_away:
        terms = {
            name: getattr(new, name) for name in ("capacity_w", "prices", "direction", "timing")
        }
        fresh = terms | {"withdrawn": [], "refined_away": False}
    elif _is_alike(window, new) and not any(e.span.overlaps(span) for e in window.withdrawn):
        both = [(each.capacity_w, each.prices) for each in (window, new)]
        fresh = {"capacity_w": window.capacity_w + new.capacity_w, "prices": mean_prices(both)}
    else:
        lost = (
            f'The award in "{result.trade_name}" for {span} lapsed, as this window has that time.'
        )
        return [window.revised(warnings=[*window.warnings, lost])]
    fresh["trades"] = [*window.trades, result.trade]
    return recut(window, span, lambda piece: piece.model_copy(update=fresh))


def _is_alike(window: Window, new: Window) -> bool:
    variants = [each.timing and each.timing.variant for each in (window, new)]
    return variants[0] == variants[1] and window.direction == new.direction
