"""An event or a window, with the readings and baseline that go with it."""

from collections.abc import Mapping

import numpy as np

from flexdesk_metering.readings.series import MISSING, Integers, with_nulls
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline, ClosedEvent, MeasuredWindow


def closed(event: Event, readings_w: Integers, baselines: Mapping[Month, Baseline]) -> ClosedEvent:
    """An event, as a whole, takes the baseline of the month in which it starts."""
    baseline = baselines[Month.of(event.start)]
    known = baseline.power_w is not None
    return ClosedEvent(
        event=event,
        readings_w=with_nulls(readings_w),
        baseline_w=[baseline.power_w] * event.span.minutes
        if baseline.power_w is not None
        else None,
        held_because=None if known else baseline.cause,
    )


def measured(
    window: Window, readings_w: Integers, baselines: Mapping[Month, Baseline]
) -> MeasuredWindow:
    by_half_hour = readings_w.reshape(-1, 30)
    present = by_half_hour != MISSING
    starts = [half.start for half in window.span.half_hours()]
    return MeasuredWindow(
        **window.belonging,
        window=window.id,
        start=window.start,
        end=window.end,
        minutes_read=present.sum(axis=1).tolist(),
        watt_minutes=np.where(present, by_half_hour, 0).sum(axis=1).tolist(),
        baseline_w=[baselines[Month.of(start)].at(start) for start in starts],
    )
