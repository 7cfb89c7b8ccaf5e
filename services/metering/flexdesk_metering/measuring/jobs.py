from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import TypeVar

from flexdesk_metering.baselines import actions as baselines
from flexdesk_metering.measurements import store
from flexdesk_metering.measurements.publishing import publish_changed
from flexdesk_metering.measurements.store import Subject
from flexdesk_metering.measuring import rules
from flexdesk_metering.readings import actions as readings
from flexdesk_metering.readings import arrivals, meters
from flexdesk_metering.readings.changes import store as changes
from flexdesk_metering.readings.changes.counting import Counting
from flexdesk_metering.readings.models import Meter
from flexdesk_shared.arrays import Integers
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.jobs import Job, in_batches
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline

Due = Mapping[str, Meter]
"""The name of each thing to measure, and its unit's meter."""
T = TypeVar("T", Event, Window)


def measuring(
    kind: str, measure: Callable[[Tx, Due], Awaitable[None]], *, batch: int, lane: str = ""
) -> Job[tuple[str, str]]:
    """A job that locks the meters while it measures, so that no correction slips in unseen."""

    async def due(tx: Tx) -> list[tuple[str, str]]:
        return await store.due(tx, kind)

    async def do(tx: Tx, items: Sequence[tuple[str, str]]) -> None:
        locked = await meters.lock(tx, (unit for _, unit in items))
        # Another replica may have just done some.
        if names := await store.due_among(tx, kind, (name for name, _ in items)):
            await measure(tx, {name: locked[unit] for name, unit in items if name in names})
            if kind != baselines.KIND:
                await changes.assess_again_for(tx, locked)

    return in_batches(f"measure_{kind}", due, do, batch=batch, lane=lane)


async def _any_arrivals(tx: Tx) -> list[str]:
    return ["arrivals"] if await arrivals.any_waiting(tx) else []


async def _check_arrivals(tx: Tx, _: str) -> None:
    """Screens the live readings that came for something which has been measured. The locks wait
    out any measuring under way."""
    if came := await arrivals.take(tx):
        await readings.screen_arrivals(tx, await meters.lock(tx, came), came)


def subject_of(thing: Event | Window) -> Subject:
    return Subject(str(thing.id), thing.unit, thing.span)


async def _publish_baselines(tx: Tx, due: Due) -> None:
    wanted = [(meter, Month(name.rpartition("/")[2])) for name, meter in due.items()]
    await baselines.refresh_all(tx, wanted)


async def _close_events(tx: Tx, due: Due) -> None:
    await _measure(tx, due, "event", Event, rules.closed)


async def _measure_windows(tx: Tx, due: Due) -> None:
    await _measure(tx, due, "window", Window, rules.measured)


async def _measure(
    tx: Tx,
    due: Due,
    kind: str,
    model: type[T],
    rule: Callable[[T, Integers, Mapping[Month, Baseline]], State],
) -> None:
    things = await copies.get_many(tx, model, due)
    months = {name: list(Month.overlapping(things[name].span)) for name in due}
    known = await baselines.current(tx, ((due[n], month) for n in due for month in months[n]))
    counting, results = await Counting.of(tx, (meter.unit for meter in due.values())), []
    for name, meter in due.items():
        own = {month: known[baselines.name_of(meter.unit, month)] for month in months[name]}
        watts = await counting.read(tx, meter.unit, meter.number, things[name].span)
        results.append(rule(things[name], watts, own))
    await publish_changed(tx, results)
    await store.done(tx, kind, [subject_of(each) for each in things.values()])


check_arrivals = Job("check_arrivals", _any_arrivals, _check_arrivals)
publish_baselines = measuring(baselines.KIND, _publish_baselines, batch=100, lane="baselines")
close_events = measuring("event", _close_events, batch=50)
measure_windows = measuring("window", _measure_windows, batch=50)
