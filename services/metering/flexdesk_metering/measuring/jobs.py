from collections.abc import Awaitable, Callable

from flexdesk_metering.baselines import actions as baselines
from flexdesk_metering.measurements import store
from flexdesk_metering.measuring import rules
from flexdesk_metering.readings import meters
from flexdesk_metering.readings import store as readings
from flexdesk_metering.readings.models import Meter
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline


def measuring(
    kind: str, measure: Callable[[Tx, Meter, str], Awaitable[None]]
) -> Job[tuple[str, str]]:
    """A job that locks the meter while it measures, so that no reading slips in unseen."""

    async def due(tx: Tx) -> list[tuple[str, str]]:
        return await store.due(tx, kind)

    async def do(tx: Tx, item: tuple[str, str]) -> None:
        name, unit = item
        if meter := await meters.get(tx, unit):
            await readings.lock_meters(tx, [meter.number])
            if await store.is_due(tx, kind, name):
                await measure(tx, meter, name)

    return Job(f"measure_{kind}", due, do)


async def _publish_baseline(tx: Tx, meter: Meter, name: str) -> None:
    await baselines.refresh(tx, meter, Month(name.rpartition("/")[2]))


async def _close_event(tx: Tx, meter: Meter, name: str) -> None:
    event = (await copies.get_many(tx, Event, [name]))[name]
    known = await _baselines(tx, meter, event.span)
    watts = await readings.read(tx, meter.number, event.span)
    await copies.publish_if_changed(tx, rules.closed(event, watts, known))
    await store.done(tx, "event", name, meter.unit, event.span)


async def _measure_window(tx: Tx, meter: Meter, name: str) -> None:
    window = (await copies.get_many(tx, Window, [name]))[name]
    known = await _baselines(tx, meter, window.span)
    watts = await readings.read(tx, meter.number, window.span)
    await copies.publish_if_changed(tx, rules.measured(window, watts, known))
    await store.done(tx, "window", name, meter.unit, window.span)


async def _baselines(tx: Tx, meter: Meter, span: Span) -> dict[Month, Baseline]:
    return {month: await baselines.current(tx, meter, month) for month in Month.overlapping(span)}


publish_baselines = measuring(baselines.KIND, _publish_baseline)
close_events = measuring("event", _close_event)
measure_windows = measuring("window", _measure_window)
