from collections.abc import Sequence

from flexdesk_metering.market import rules, store
from flexdesk_metering.measurements import store as measurements
from flexdesk_metering.measurements.publishing import publish_changed
from flexdesk_metering.measurements.store import Subject
from flexdesk_metering.measuring.jobs import Due, measuring
from flexdesk_metering.readings import meters
from flexdesk_metering.readings.changes.counting import Counting
from flexdesk_metering.readings.models import Meter
from flexdesk_metering.readings.series import MISSING, with_nulls
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Span, day_span, local_date
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition

KIND = "position"


async def on_positions(tx: Tx, positions: Sequence[Position]) -> None:
    await meters.lock(tx, (position.unit for position in positions))
    # A demand's day drops out of the baselines of later weeks.
    demands = [(each.unit, each.span) for each in positions if each.plant.technology == "demand"]
    await measurements.mark_stale(tx, demands)
    await measurements.want(tx, KIND, map(_subject_of, positions))


def _subject_of(position: Position) -> Subject:
    return Subject(position.copy_index.id, position.unit, rules.rests_on(position))


async def _measure(tx: Tx, due: Due) -> None:
    positions = await copies.get_many(tx, Position, due)
    counting = await Counting.of(tx, (meter.unit for meter in due.values()))
    await publish_changed(tx, [await measured(tx, counting, due[n], positions[n]) for n in due])
    await measurements.done(tx, KIND, [_subject_of(each) for each in positions.values()])


async def measured(
    tx: Tx, counting: Counting, meter: Meter, position: Position
) -> MeasuredPosition:
    try:
        baseline_w, held_because = await _baseline(tx, counting, meter, position), None
    except rules.NoBaseline as refusal:
        baseline_w, held_because = None, refusal.cause
    readings_w = with_nulls(await counting.read(tx, meter.unit, meter.number, position.span))
    if baseline_w and position.watched and (position.limit_w or 0) > 0:
        others = await copies.find(tx, Position, position.span, key=meter.unit)
        baseline_w = rules.as_metered(position, others, baseline_w, readings_w)
    return MeasuredPosition(
        start=position.start,
        end=position.end,
        clearing=position.clearing,
        unit=position.unit,
        participant=position.participant,
        observed=position.observed,
        readings_w=readings_w,
        baseline_w=baseline_w,
        held_because=held_because,
    )


async def _baseline(tx: Tx, counting: Counting, meter: Meter, position: Position) -> list[int]:
    span = rules.rests_on(position)
    if position.plant.technology == "demand":
        weeks = [w for w in rules.earlier_weeks(position.span) if not await _called(tx, meter, w)]
        return rules.demand_baseline(
            [await counting.read(tx, meter.unit, meter.number, w) for w in weeks]
        )
    if observed := position.observed:
        minute = Span(observed.minute, observed.minute + MINUTE)
        (corrected_w,) = (await counting.read(tx, meter.unit, meter.number, minute)).tolist()
        flagged = (layer.values.within(minute) for layer in counting.flagged(meter.unit))
        if corrected_w == MISSING and any(map(len, flagged)):
            raise rules.NoBaseline("the reading that its baseline follows waits to be released")
        observed = observed if corrected_w == MISSING else observed.but(power_w=corrected_w)
    held_for = Span(span.start - rules.CONDITIONS_HOLD, span.end)
    known = await store.conditions(tx, meter.unit, held_for, counting.conditions_of)
    return rules.carried_baseline(position, observed, known)


async def _called(tx: Tx, meter: Meter, span: Span) -> bool:
    """Whether it was instructed that day, by the market or for any other service."""
    day = day_span(local_date(span.start))
    events = await copies.find(tx, Event, day, key=meter.unit)
    positions = await copies.find(tx, Position, day, key=meter.unit)
    return any(each.is_called for each in events) or any(each.curtailed_w for each in positions)


measure_positions = measuring(KIND, _measure, batch=20)
