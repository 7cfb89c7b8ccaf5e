"""Where a statement's lines come from. A scheme that has no windows adds a source here."""

from collections.abc import Awaitable, Callable, Sequence

from flexdesk_settlement.adjustments import source as adjustments
from flexdesk_settlement.closed_events import store as closed_events
from flexdesk_settlement.homes import source as homes
from flexdesk_settlement.issuing import exclusions, store
from flexdesk_settlement.market import source as market
from flexdesk_settlement.payments import rules
from flexdesk_settlement.payments.facts import FIRST_RULES, Blocked, UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.statements.inputs import Inputs, UnitInputs
from flexdesk_settlement.statements.models import Draft
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, WEEK, Month, Span
from flexdesk_shared.messages.diary import Unavailability, Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline, MeasuredWindow
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.tariff import Tariff

Source = Callable[[Tx, str, Month, Tariff], Awaitable[tuple[list[Line], list[Blocked]]]]
"""For a participant and a month: its lines, and whatever blocks any others."""


async def unit_months(
    tx: Tx, participant: str, month: Month, tariff: Tariff, *, version: int | None = None
) -> list[UnitMonth]:
    """`version` is that of the rules. Left out, a month that has been issued keeps its own."""
    span, version = month.span, version or await exclusions.rules_of(tx, participant, month)
    # A run may reach past the month's end, so whether one fits depends on the windows there.
    around = Span(span.start - WEEK, span.end + DAY)
    nearby = await copies.find(tx, Window, around, participant=participant)
    windows = by_unit(each for each in nearby if each.start < span.end)
    unavailability = by_unit(await copies.find(tx, Unavailability, span, participant=participant))
    measured = await copies.find(tx, MeasuredWindow, span, participant=participant)
    closed = {each.event.id: each for each in await closed_events.latest(tx, participant, span)}
    # An event may arrive first from metering, since topics have no order between them.
    ended = [each.event for each in closed.values()]
    versions = [*await store.events_bearing_on(tx, participant, span, but=ended), *ended]
    latest = {event.id: event for event in sorted(versions, key=lambda event: event.version)}
    events = by_unit(e for e in latest.values() if e.state != "cancelled")
    excluded = None
    if version > FIRST_RULES:
        excluded = await exclusions.of_units(
            tx, participant, month, by_unit(nearby), by_unit(latest.values()), unavailability
        )
    by_window = {each.window: each for each in measured}
    return [
        UnitMonth(
            unit,
            month,
            tariff,
            windows[unit],
            events[unit],
            unavailability[unit],
            closed,
            by_window,
            None if excluded is None else excluded[unit],
            version,
        )
        for unit in sorted({*windows, *events})
    ]


SOURCES: Sequence[Source] = (
    homes.lines,
    market.lines,
    adjustments.lines,
)


async def draft(tx: Tx, participant: str, month: Month) -> Draft:
    tariff = await copies.tariff(tx, month)
    units = await unit_months(tx, participant, month, tariff)
    return await draft_from(tx, participant, month, tariff, units)


async def draft_from(
    tx: Tx, participant: str, month: Month, tariff: Tariff, units: Sequence[UnitMonth]
) -> Draft:
    results = [rules.lines_of(facts) for facts in units]
    results += [await source(tx, participant, month, tariff) for source in SOURCES]
    lines = [line for more, _ in results for line in more]
    waiting_for = [str(each) for _, blockers in results for each in blockers]
    totals = rules.totals_of((line.net for line in lines), tariff)
    return Draft(
        **dict(totals), participant=participant, month=month, lines=lines, waiting_for=waiting_for
    )


async def inputs_of(tx: Tx, draft: Draft, tariff: Tariff, units: Sequence[UnitMonth]) -> Inputs:
    participant, before = draft.participant, draft.month.plus(-1).span
    stated = {line.unit for line in draft.lines}
    called = []
    if tariff.baseline.leave_out_events:
        called = await copies.find(tx, Event, before, participant=participant)
    both = Span(before.start, draft.month.span.end)
    return Inputs(
        tariff=tariff,
        units=[UnitInputs.of(facts) for facts in units if facts.unit in stated],
        register_entries=list((await copies.get_many(tx, Unit, stated)).values()),
        baselines=await copies.find(tx, Baseline, both, participant=participant),
        sample_events=[event for event in called if event.is_called],
    )
