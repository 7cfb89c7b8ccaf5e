"""What may be accepted, what is accepted by default, and what may be withdrawn."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from uuid import uuid4

from flexdesk_declarations.register.prices import PriceList
from flexdesk_declarations.windows.models import WantedWindow
from flexdesk_declarations.windows.periods import as_contracted, joined, period_of
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import HALF_HOUR, Span, ceil_to, floor_to, merged, show, week_span
from flexdesk_shared.messages.diary import (
    Declaration,
    HalfHours,
    OfferedPeriod,
    Reinstatement,
    Window,
    Withdrawal,
)
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.money import show_mw
from flexdesk_shared.products import PRODUCTS, Direction


def open_to_acceptance(
    declaration: Declaration, now: datetime, reopened: Sequence[Span] = ()
) -> list[OfferedPeriod]:
    """All of it until the decision; after that, only new availability that has yet to start.

    A service whose windows are requested has no such deadline. Nor has the time in `reopened`, for
    which a conflict in the zone calls for an alternative.
    """
    if declaration.state == "locked":
        return declaration.periods
    late = declaration.periods if PRODUCTS[declaration.service].on_request else declaration.late
    open_ = [*(part.span for part in late), *reopened]
    ahead = [span.without([Span(span.start, now)]) for span in open_]
    return joined(
        period_of(half, period.capacity_w)
        for period in declaration.periods
        for half in period.span.half_hours()
        if any(span.covers(half) for spans in ahead for span in spans)
    )


def undecided(
    unit: Unit, declaration: Declaration, span: Span, taken: Sequence[Span], now: datetime
) -> list[Span]:
    """The declared parts of a span that are open, and have been neither accepted nor rejected."""
    within = span.shared_with(unit.contract.span)
    periods = open_to_acceptance(declaration, now)
    declared = merged(
        part for each in periods if within and (part := each.span.shared_with(within))
    )
    decided = [*taken, *(part.span for part in declaration.rejected)]
    return [part for each in declared for part in each.without(decided)]


def is_divisible(declaration: Declaration) -> bool:
    return declaration.divisible or PRODUCTS[declaration.service].on_request


def parts_of(
    unit: Unit,
    wanted: WantedWindow,
    declaration: Declaration,
    prices: PriceList,
    taken: Sequence[Span],
    now: datetime,
    reopened: Sequence[Span] = (),
) -> list[OfferedPeriod]:
    """The wanted time, cut wherever its power changes."""
    if gaps := wanted.span.without(period.span for period in declaration.periods):
        raise NotAllowed(f"{gaps[0]} is outside what {wanted.unit} declared for {wanted.service}")
    periods = open_to_acceptance(declaration, now, reopened)
    if wanted.span.without(period.span for period in periods):
        raise NotAllowed(
            f"acceptance for the week of {declaration.week} has closed; only new availability "
            "that lies ahead, or an alternative to a window in a conflict, can still be accepted"
        )
    if clash := next((span for span in taken if span.overlaps(wanted.span)), None):
        raise NotAllowed(f"it overlaps the window accepted for {clash}")
    return joined(
        period_of(span, _capacity(wanted, period, most_w, divisible=is_divisible(declaration)))
        for period in periods
        if (shared := period.span.shared_with(wanted.span))
        for span, most_w in prices.contracted(wanted.service, shared, unit.capacity_w)
    )


def _capacity(
    wanted: WantedWindow, period: OfferedPeriod, contracted_w: int, *, divisible: bool
) -> int:
    capacity_w = wanted.capacity_w or period.capacity_w
    declared = f"the {show_mw(period.capacity_w)} declared from {show(period.start)}"
    if capacity_w > period.capacity_w:
        raise NotAllowed(f"{show_mw(capacity_w)} is more than {declared}")
    if capacity_w < min(period.capacity_w, contracted_w) and not divisible:
        raise NotAllowed(f"{declared} is all or nothing")
    return capacity_w


def windows_for(
    unit: Unit, wanted: WantedWindow, parts: Iterable[OfferedPeriod], prices: PriceList
) -> list[Window]:
    if not unit.contract.span.covers(wanted.span):
        raise NotAllowed(f"{wanted.span} is outside the contract of {unit.id}")
    direction = wanted.direction or unit.contract.directions[0]
    if direction not in unit.contract.directions:
        raise NotAllowed(f"the contract of {unit.id} does not provide for {direction}")
    windows = _priced(unit, wanted.service, direction, parts, prices)
    if wanted.span.without(window.span for window in windows):
        raise NotAllowed(f"{unit.id} has no prices for {wanted.service}, and nor has its zone")
    if len(windows) == 1:
        return windows
    whole = HalfHours(start=wanted.start, end=wanted.end)
    return [window.but(cut_from=whole) for window in windows]


def check_one_fee(new: Iterable[Window], earning: Iterable[tuple[Span, str]]) -> None:
    """`earning` are the unit's windows that earn an availability fee, withdrawn parts and all."""
    spans = [each.span for each in new if each.earns_availability]
    for span, service in earning:
        if any(span.overlaps(each) for each in spans):
            raise NotAllowed(
                f"the unit earns its {service} fee from {span}, and a half hour earns only one"
            )


def accepted_by_default(declaration: Declaration, taken: Sequence[Span]) -> list[OfferedPeriod]:
    """What the control room left undecided: all of it for Restore, and none for the others."""
    if not PRODUCTS[declaration.service].accepted_by_default:
        return []
    decided = [*taken, *(part.span for part in declaration.rejected)]
    return [
        period_of(span, period.capacity_w)
        for period in declaration.periods
        for span in period.span.without(decided)
    ]


def fixed_in_contract(unit: Unit, declaration: Declaration) -> list[OfferedPeriod]:
    """They need no declaration and no acceptance."""
    week = week_span(declaration.week).shared_with(unit.contract.span)
    if not (week and PRODUCTS[declaration.service].on_request):
        return []
    spans = merged(span for slot in unit.contract.fixed_windows for span in slot.spans_in(week))
    return [period_of(span, unit.capacity_w) for span in spans]


def default_windows(
    unit: Unit, service: str, parts: Iterable[OfferedPeriod], prices: PriceList
) -> list[Window]:
    return _priced(unit, service, unit.contract.directions[0], parts, prices)


def _priced(
    unit: Unit,
    service: str,
    direction: Direction,
    parts: Iterable[OfferedPeriod],
    prices: PriceList,
) -> list[Window]:
    return [
        Window(
            **unit.belonging,
            id=uuid4(),
            service=service,
            direction=direction,
            start=span.start,
            end=span.end,
            capacity_w=part.capacity_w,
            prices=priced,
        )
        for part in as_contracted(parts, unit, service, prices)
        for span, priced in prices.over(service, part.span)
        if priced
    ]


def withdrawn(
    window: Window, span: Span, reason: str, now: datetime, *, spares_called: bool = False
) -> Window | None:
    """The window less that time, or None if none of it is left to withdraw. The past stays."""
    ahead = Span(max(span.start, floor_to(now, HALF_HOUR)), span.end)
    parts = [
        Withdrawal(start=part.start, end=part.end, reason=reason, spares_called=spares_called)
        for live in window.live_spans
        if (part := live.shared_with(ahead))
    ]
    return window.revised(withdrawn=[*window.withdrawn, *parts]) if parts else None


def reinstated(window: Window, span: Span, now: datetime) -> Window | None:
    """The window with that time taken back, or None if none of it is withdrawn and still ahead."""
    ahead = Span(max(span.start, ceil_to(now, HALF_HOUR)), span.end)
    back = merged(part for each in window.withdrawn if (part := each.span.shared_with(ahead)))
    if not back or window.refined_away:
        return None
    parts = [Reinstatement(start=e.start, end=e.end, version=window.version + 1) for e in back]
    return window.revised(
        withdrawn=[
            each.but(start=left.start, end=left.end)
            for each in window.withdrawn
            for left in each.span.without(back)
        ],
        reinstated=[*window.reinstated, *parts],
    )
