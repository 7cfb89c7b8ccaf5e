"""An event or a window, with the readings and baseline that go with it."""

from collections.abc import Mapping

from flexdesk_metering.readings.series import by_half_hour, with_nulls
from flexdesk_shared.arrays import Integers
from flexdesk_shared.gbtime import HALF_HOUR, Month, Span, ceil_to, floor_to, show
from flexdesk_shared.messages.columns import Column
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline, ClosedEvent, MeasuredWindow


def closed(event: Event, readings_w: Integers, baselines: Mapping[Month, Baseline]) -> ClosedEvent:
    """An event, as a whole, takes the figure of the month in which it starts."""
    readings, own = Column.of(with_nulls(readings_w)), baselines[Month.of(event.start)]
    if own.power_w is not None:
        return ClosedEvent(
            event=event, readings_w=readings, baseline_w=Column.of([own.power_w] * len(readings))
        )
    baseline_w: list[int] = []
    for half in Span(floor_to(event.start, HALF_HOUR), ceil_to(event.end, HALF_HOUR)).half_hours():
        baseline = baselines[Month.of(half.start)] if own.half_hours_w else own
        if (power_w := baseline.at(half.start)) is None:
            varies = f"it has no baseline for {show(half.start)}: {baseline.cause}"
            cause = varies if baseline.half_hours_w else baseline.cause
            return ClosedEvent(
                event=event, readings_w=readings, baseline_w=None, held_because=cause
            )
        baseline_w += [power_w] * Span(
            max(half.start, event.start), min(half.end, event.end)
        ).minutes
    return ClosedEvent(event=event, readings_w=readings, baseline_w=Column.of(baseline_w))


def measured(
    window: Window, readings_w: Integers, baselines: Mapping[Month, Baseline]
) -> MeasuredWindow:
    minutes_read, watt_minutes = by_half_hour(readings_w)
    starts = [half.start for half in window.span.half_hours()]
    return MeasuredWindow(
        **window.belonging,
        window=window.id,
        start=window.start,
        end=window.end,
        minutes_read=minutes_read,
        watt_minutes=watt_minutes,
        baseline_w=[baselines[Month.of(start)].at(start) for start in starts],
    )
