"""Scheduled services, where the accepted window is the event."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from itertools import groupby
from uuid import uuid4

from flexdesk_dispatch.events import rules
from flexdesk_dispatch.events.models import EventRecord, Instruction
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import EARLIEST, MINUTE, Span, ceil_to, merged
from flexdesk_shared.messages.diary import Unavailability, Window
from flexdesk_shared.products import PRODUCTS
from flexdesk_shared.tariff import Tariff


def replanned(
    windows: Iterable[Window],
    unavailability: Iterable[Unavailability],
    events: Sequence[EventRecord],
    tariff: Tariff,
    now: datetime,
    newly_accepted: Collection[object] = (),
) -> list[EventRecord]:
    """A unit's planned events as they should now be, with those that have lost their place.

    Time that is too near to give a reminder for gains no event, unless it was only just accepted:
    a unit that comes back from unavailability is not made to answer for what it was never told.
    `newly_accepted` holds the IDs of such windows.
    """
    unavailable = [entry.span for entry in unavailability]
    spare = [event for event in events if event.state == "planned"]
    plans: list[EventRecord] = []
    scheduled = (each for each in windows if PRODUCTS[each.service].dispatch == "scheduled")
    for (service, _), group in groupby(sorted(scheduled, key=_kind), _kind):
        alike, notice = list(group), tariff.services[service].notice_minutes
        own = [event for event in events if event.service == service]
        known = [event.span for event in own if event.state == "planned"]
        known += [window.span for window in alike if window.id in newly_accepted]
        too_near = Span(EARLIEST, ceil_to(now + notice * MINUTE, MINUTE)).without(known)
        holes = [*unavailable, *too_near, *(event.claims.span for event in own if event.claims)]
        for run in merged(span for window in alike for span in window.live_spans):
            plans += [_plan(alike, slot, notice, spare) for slot in run.without(holes)]
    cause = "its window was withdrawn, or the unit is unavailable"
    return plans + [event.but(state="cancelled", ends_because=cause) for event in spare]


def _kind(window: Window) -> tuple[str, str]:
    return window.service, window.direction


def _plan(windows: list[Window], slot: Span, notice: int, spare: list[EventRecord]) -> EventRecord:
    """Takes over a spare event that was planned for the same time, so that it keeps its ID."""
    first = windows[0]
    earlier = next((e for e in spare if e.service == first.service and e.span.overlaps(slot)), None)
    if earlier:
        spare.remove(earlier)
    return EventRecord(
        **first.belonging,
        id=earlier.id if earlier else uuid4(),
        version=earlier.version if earlier else 1,
        service=first.service,
        state="planned",
        direction=first.direction,
        start=slot.start,
        end=slot.end,
        legs=rules.legs_over(windows, slot),
        recovered_at=slot.end,
        notice_minutes=notice,
    )


def confirmed(situation: rules.Situation, planned: EventRecord, now: datetime) -> EventRecord:
    """As much of the planned event as the unit's limits allow, which may be none."""
    free = planned.span.without(span for span, _ in rules.obstacles(situation))
    start = ceil_to(free[0].start, MINUTE) if free else planned.start
    wanted = Instruction(
        unit=planned.unit, service=planned.service, direction=planned.direction, end=planned.end
    )
    lost = [
        Period(start=part.start, end=ceil_to(part.end, MINUTE))
        for resting in merged(event.recovery for event in situation.called())
        if (part := resting.shared_with(planned.span))
    ]
    try:
        event = rules.called(situation, wanted, start, now, planned.id)
    except NotAllowed as refusal:
        return rules.cancelled(planned, refusal.cause).but(lost_to_recovery=lost)
    return event.but(
        version=planned.version,
        ends_because=planned.ends_because if event.end == planned.end else event.ends_because,
        notice_minutes=planned.notice_minutes,
        lost_to_recovery=lost,
        claims=Period(start=planned.start, end=planned.end),
    )
