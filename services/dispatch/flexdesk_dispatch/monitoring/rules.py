"""Delivery against target, and what counts as trouble."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from flexdesk_dispatch.monitoring.models import (
    AlertKind,
    AlertSettings,
    LiveDelivery,
    LiveMinute,
    Trouble,
)
from flexdesk_shared.gbtime import MINUTE, Span, at_minute, minute_number, show
from flexdesk_shared.messages.diary import Unavailability
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline, ClosedEvent
from flexdesk_shared.products import SIGN
from flexdesk_shared.tariff import Tariff


def live_minutes(
    event: Event, during: Span, baseline: Baseline | None, readings_w: Mapping[int, int]
) -> list[LiveMinute]:
    minutes = []
    for leg in event.legs:
        called_w = SIGN[event.direction] * leg.capacity_w
        first, last = max(leg.start, during.start), min(leg.end, during.end)
        for minute in range(minute_number(first), minute_number(last)):
            reading_w = readings_w.get(minute)
            baseline_w = baseline.at(at_minute(minute)) if baseline else None
            delivery = None
            if reading_w is not None and baseline_w is not None:
                delivery = round((reading_w - baseline_w) / called_w, 4)
            minutes.append(
                LiveMinute(
                    start=at_minute(minute),
                    reading_w=reading_w,
                    baseline_w=baseline_w,
                    target_w=None if baseline_w is None else baseline_w + called_w,
                    delivery=delivery,
                )
            )
    return minutes


def troubles(
    live: LiveDelivery,
    unavailability: Sequence[Unavailability],
    tariff: Tariff,
    settings: AlertSettings,
    now: datetime,
) -> Iterator[Trouble]:
    event = live.event
    told_at = event.instructed_at or now
    if not live.acknowledged and now >= told_at + settings.alert_unacknowledged_minutes * MINUTE:
        yield about(event, "unacknowledged", f"no answer to the instruction of {show(told_at)}")
    count = settings.alert_under_delivery_minutes
    latest = [each.delivery for each in live.minutes if each.delivery is not None][-count:]
    threshold = tariff.services[event.service].curve.threshold_percent
    if len(latest) == count and round(100 * max(latest)) < threshold:
        yield about(event, "under_delivering", f"delivering {latest[-1]:.0%} of what was called")
    for entry in unavailability:
        if entry.unit == event.unit and entry.span.overlaps(Span(max(now, event.start), event.end)):
            yield about(event, "unavailable", f"unavailable from {show(entry.start)}, while called")


def did_not_respond(closed: ClosedEvent) -> bool:
    if closed.baseline_w is None:
        return False
    sign = SIGN[closed.event.direction]
    return not any(
        reading_w is not None and sign * (reading_w - baseline_w) > 0
        for reading_w, baseline_w in zip(closed.readings_w, closed.baseline_w, strict=True)
    )


def about(event: Event, kind: AlertKind, detail: str) -> Trouble:
    return Trouble(**event.belonging, kind=kind, event=event.id, detail=detail)
