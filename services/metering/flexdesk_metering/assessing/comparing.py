"""Measures a unit twice, without a change and with it. Nothing is published."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from flexdesk_metering.assessing.models import Comparison
from flexdesk_metering.baselines import actions as baselines
from flexdesk_metering.homes import store as homes
from flexdesk_metering.market import jobs as market
from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.measurements.store import Touched
from flexdesk_metering.measuring import rules as measuring
from flexdesk_metering.readings.changes import store
from flexdesk_metering.readings.changes.counting import Counting
from flexdesk_metering.readings.changes.models import ReadingChange
from flexdesk_metering.readings.models import Meter
from flexdesk_metering.readings.series import Series
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.changes import Measurements
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.homes import PortfolioDemand
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.metering import Baseline

T = TypeVar("T")


async def of_demand(tx: Tx, change: ReadingChange) -> Comparison:
    counted = await copies.get(tx, PortfolioDemand, f"{change.unit}/{change.month}")
    held = await homes.held_demand(tx, change.id)
    return Comparison(Measurements(demand=counted), Measurements(demand=held), [])


async def of_readings(tx: Tx, meter: Meter, change: ReadingChange) -> Comparison:
    """For readings or conditions. The meter must be locked."""
    sides = await _sides(tx, change)
    touched = await measurements.touched(tx, [(meter.unit, change.span)])
    moved = []
    for each in touched:
        if each.kind == "baseline" and any(
            layer.change.id == change.id and layer.bears_on(meter.unit, each.month)
            for layer in sides[1].layers
        ):
            was, now = [await baselines.worked_out(tx, side, meter, each.month) for side in sides]
            moved += [(was, now)] if was != now else []
    resting = await measurements.touched(tx, [(meter.unit, b.month.span) for b, _ in moved])
    things = sorted({*touched, *resting})
    before = await _measured(tx, meter, sides[0], things, [was for was, _ in moved])
    after = await _measured(tx, meter, sides[1], things, [now for _, now in moved])
    return Comparison(_unlike(before, after), _unlike(after, before), moved)


async def _sides(tx: Tx, change: ReadingChange) -> tuple[Counting, Counting]:
    counting = await Counting.of(tx, [change.unit])
    if change.subject == "conditions":
        return counting, replace(counting, conditions_of=change.id)
    edits = await store.edits_of(tx, change.id)
    with_it = counting.with_values(change, Series(edits.minutes, edits.after_w))
    if change.cause == "correction":
        return counting.with_values(change, Series(edits.minutes, edits.before_w)), with_it
    return counting, with_it


async def _measured(
    tx: Tx, meter: Meter, counting: Counting, things: Sequence[Touched], moved: Sequence[Baseline]
) -> Measurements:
    def named(kind: str) -> list[str]:
        return [each.name for each in things if each.kind == kind]

    events, windows, positions = (
        await copies.get_many(tx, Event, named("event")),
        await copies.get_many(tx, Window, named("window")),
        await copies.get_many(tx, Position, named("position")),
    )
    spans = {name: each.span for name, each in events.items()}
    spans |= {name: each.span for name, each in windows.items()}
    months = {month for span in spans.values() for month in Month.overlapping(span)}
    current = await baselines.current(tx, ((meter, month) for month in months))
    known = {each.month: each for each in (*current.values(), *moved)}
    watts = {name: await counting.read(tx, meter.unit, meter.number, spans[name]) for name in spans}
    return Measurements(
        events=[measuring.closed(events[name], watts[name], known) for name in sorted(events)],
        windows=[measuring.measured(windows[name], watts[name], known) for name in sorted(windows)],
        positions=[
            await market.measured(tx, counting, meter, positions[name])
            for name in sorted(positions)
        ],
    )


def _unlike(these: Measurements, those: Measurements) -> Measurements:
    def differing(own: list[T], others: list[T]) -> list[T]:
        return [one for one, other in zip(own, others, strict=True) if one != other]

    return Measurements(
        events=differing(these.events, those.events),
        windows=differing(these.windows, those.windows),
        positions=differing(these.positions, those.positions),
    )
