"""A unit's month in the two figures that a service failure rests on."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import groupby

from flexdesk_settlement.failures.models import Assessment
from flexdesk_settlement.payments.exclusions import BARS, OTHER_FEE
from flexdesk_settlement.payments.facts import FIRST_RULES, UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.payments.pieces import as_accepted
from flexdesk_settlement.payments.weekly import NO_RESPONSE
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import (
    DAY,
    EPOCH,
    HALF_HOUR,
    Span,
    local_date,
    london,
    week_span,
)
from flexdesk_shared.messages.diary import Declaration
from flexdesk_shared.messages.register import WeeklySlot
from flexdesk_shared.money import NOTHING, total
from flexdesk_shared.products import PRODUCTS

HalfHours = set[int]
"""Each by its number since 1970."""


def assess(
    facts: UnitMonth,
    participant: str,
    lines: Sequence[Line],
    slots: list[WeeklySlot] | None,
    contract: Span,
    declarations: Sequence[Declaration],
) -> Assessment:
    span = facts.month.span
    paying = [(line.in_full, line.net) for line in lines if line.in_full is not None]
    accepted = [
        part
        for w in facts.windows
        if not PRODUCTS[w.service].accepted_by_default
        for part in w.live_spans
    ]
    ended = [each.span for each in facts.unavailability if each.source == "contract_ended"]
    ended += [barred for barred, _ in facts.barred]
    expected = _halves_of(accepted if slots is None else _slots(slots, span), span)
    if ended or not contract.covers(span):
        expected &= _halves_of(contract.without(ended), span)
    periods = [
        p for line in lines for p in line.periods if p.unpaid_because not in (None, OTHER_FEE)
    ]
    away = _halves_of((each.unpaid for each in facts.unavailability), span)
    away |= _undeclared(declarations, span) - _halves_of(accepted, span)
    excluded = (each.span for each in facts.exclusions or () if each.cause not in BARS)
    lost = away | _halves_of((*(each.span for each in periods), *excluded), span)
    excused = _halves_of((each.span for each in facts.excused), span)
    lost -= excused
    windows_expected = windows_unavailable = None
    if facts.rules > FIRST_RULES:
        wholes = _windows(facts) if slots is None else set(_slots(slots, span))
        counted = {whole: own for whole in wholes if (own := _halves_of([whole], span) & expected)}
        away |= _halves_of((p.span for p in periods if p.unpaid_because == NO_RESPONSE), span)
        away -= excused
        windows_expected = len(counted)
        windows_unavailable = sum(
            bool(own & away or (own & lost) - _since_called(facts, whole))
            for whole, own in counted.items()
        )
    return Assessment(
        unit=facts.unit,
        participant=participant,
        month=facts.month,
        in_full=total(in_full for in_full, _ in paying),
        deducted=total(max(NOTHING, in_full - paid) for in_full, paid in paying),
        expected_windows=slots,
        expected_half_hours=len(expected),
        unavailable_half_hours=len(expected & lost),
        unavailable=list(_periods(expected & lost)),
        windows_expected=windows_expected,
        windows_unavailable=windows_unavailable,
    )


def _windows(facts: UnitMonth) -> set[Span]:
    """Each window once, however it was cut."""
    booked = [each for each in facts.windows if not PRODUCTS[each.service].accepted_by_default]
    ends: dict[tuple[str, datetime], datetime] = {}
    for window in booked:
        whole = as_accepted(booked, window)
        ends[window.service, whole.start] = max(
            whole.end, ends.get((window.service, whole.start), whole.end)
        )
    return {Span(start, end) for (_, start), end in ends.items()}


def _since_called(facts: UnitMonth, window: Span) -> HalfHours:
    """What is left of a window once the unit was called in it. To rest there is no failure."""
    called = (each for each in facts.events if each.is_called and each.span.overlaps(window))
    return _halves_of((Span(each.start, window.end) for each in called), facts.month.span)


def _halves_of(spans: Iterable[Span], month: Span) -> HalfHours:
    parts = filter(None, (span.shared_with(month) for span in spans))
    return {
        number
        for part in parts
        for number in range((part.start - EPOCH) // HALF_HOUR, -((EPOCH - part.end) // HALF_HOUR))
    }


def _slots(slots: Sequence[WeeklySlot], month: Span) -> Iterator[Span]:
    day = local_date(month.start) - DAY
    while london(day) < month.end:
        for slot in slots:
            if day.isoweekday() in slot.weekdays:
                last = day if slot.from_time < slot.to_time else day + DAY
                yield Span(london(day, slot.from_time), london(last, slot.to_time))
        day += DAY


def _undeclared(declarations: Sequence[Declaration], month: Span) -> HalfHours:
    """The half hours of locked weeks that were not offered.

    A service that is accepted by default counts only where the unit has no other.
    """
    missed: HalfHours = set()
    for week in {each.week for each in declarations}:
        locked = [each for each in declarations if each.week == week]
        counted = [
            each for each in locked if not PRODUCTS[each.service].accepted_by_default
        ] or locked
        offered = (period.span for each in counted for period in each.periods)
        missed |= _halves_of(week_span(week).without(offered), month)
    return missed


def _periods(half_hours: HalfHours) -> Iterator[Period]:
    def moment(number: int) -> datetime:
        return EPOCH + number * HALF_HOUR

    for _, run in groupby(enumerate(sorted(half_hours)), lambda each: each[1] - each[0]):
        numbers = [number for _, number in run]
        yield Period(start=moment(numbers[0]), end=moment(numbers[-1] + 1))
