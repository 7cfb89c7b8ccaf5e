"""Windows as they were accepted, and the events that are pieces of one scheduled window."""

from collections.abc import Sequence

from flexdesk_shared.gbtime import Span, week_of, week_span
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event


def as_accepted(windows: Sequence[Window], window: Window) -> Span:
    """The whole of a window that was cut at a change of power or price, or at the week's end."""
    span = (window.cut_from or window).span
    if span.start != week_span(week_of(span.start)).start:
        return span
    for other in sorted(windows, key=lambda each: each.start, reverse=True):
        before = (other.cut_from or other).span
        at_weeks_end = before.end == span.start == week_span(week_of(span.start)).start
        if other.service == window.service and at_weeks_end:
            span = Span(before.start, span.end)
    return span


def first_pieces(windows: Sequence[Window], events: Sequence[Event]) -> list[int]:
    """Of one service's events in order, the places of those that share no window with the last."""
    wholes = {as_accepted(windows, each) for each in windows if each.service == events[0].service}
    return [
        at
        for at, event in enumerate(events)
        if not at
        or not any(
            whole.overlaps(event.span) and whole.overlaps(events[at - 1].span) for whole in wholes
        )
    ]
