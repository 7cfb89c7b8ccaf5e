"""Where a statement's lines come from. A scheme that has no windows adds a source here."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from flexdesk_settlement.adjustments import source as adjustments
from flexdesk_settlement.closed_events import store as closed_events
from flexdesk_settlement.homes import source as homes
from flexdesk_settlement.issuing import exclusions, store
from flexdesk_settlement.market import contributions
from flexdesk_settlement.market import source as market
from flexdesk_settlement.payments import rules
from flexdesk_settlement.payments.facts import FIRST_RULES, Blocked, UnitMonth
from flexdesk_settlement.payments.models import Line
from flexdesk_settlement.sign_offs import store as sign_offs
from flexdesk_settlement.statements import store as statements
from flexdesk_settlement.statements.inputs import Inputs, UnitInputs
from flexdesk_settlement.statements.models import Draft, Revision
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import DAY, WEEK, Month, Span
from flexdesk_shared.messages.diary import Unavailability, Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline, MeasuredWindow
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.tariff import Tariff

Source = Callable[[Tx, str, Month, Tariff], Awaitable[tuple[list[Line], list[Blocked]]]]
"""For a participant and a month: its lines, and whatever blocks any others."""


async def unit_months(
    tx: Tx,
    participant: str,
    month: Month,
    tariff: Tariff,
    *,
    version: int | None = None,
    unit: str | None = None,
) -> list[UnitMonth]:
    """`version` is that of the rules. Left out, a month that has been issued keeps its own.

    With `unit`, it gives only that one's.
    """
    span, version = month.span, version or await statements.rules_version(tx, participant, month)
    # A run may reach past the month's end, so whether one fits depends on the windows there.
    around = Span(span.start - WEEK, span.end + DAY)
    nearby = await copies.find(tx, Window, around, participant=participant, key=unit)
    windows = by_unit(each for each in nearby if each.start < span.end)
    unavailability = by_unit(
        await copies.find(tx, Unavailability, span, participant=participant, key=unit)
    )
    measured = await copies.find(tx, MeasuredWindow, span, participant=participant, key=unit)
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
    excused = await sign_offs.excused(tx, participant, month)
    by_window = {each.window: each for each in measured}
    return [
        UnitMonth(
            name,
            month,
            tariff,
            windows[name],
            events[name],
            unavailability[name],
            closed,
            by_window,
            None if excluded is None else excluded[name],
            version,
            excused[name],
        )
        for name in sorted({*windows, *events})
        if unit in (None, name)
    ]


SOURCES: Sequence[Source] = (
    homes.lines,
    market.lines,
    contributions.lines,
    adjustments.lines,
)


async def draft_from(
    tx: Tx, participant: str, month: Month, tariff: Tariff, units: Sequence[UnitMonth]
) -> tuple[Draft, list[Blocked]]:
    results = await asyncio.to_thread(lambda: [rules.lines_of(facts) for facts in units])
    results += [await source(tx, participant, month, tariff) for source in SOURCES]
    lines = [line for more, _ in results for line in more]
    blockers = [each for _, more in results for each in more]
    draft = Draft(
        **dict(rules.totals_of((line.net for line in lines), tariff)),
        participant=participant,
        month=month,
        lines=lines,
        waiting_for=[str(each) for each in blockers],
    )
    return draft, blockers


async def inputs_of(
    tx: Tx, statement: Revision, tariff: Tariff, units: Sequence[UnitMonth]
) -> Inputs:
    participant, before = statement.participant, statement.month.plus(-1).span
    stated = {line.unit for line in statement.lines}
    called = []
    if tariff.baseline.leave_out_events:
        called = await copies.find(tx, Event, before, participant=participant)
    both = Span(before.start, statement.month.span.end)
    return Inputs(
        tariff=tariff,
        units=await asyncio.to_thread(
            lambda: [UnitInputs.of(e) for e in units if e.unit in stated]
        ),
        register_entries=await _as_registered(tx, stated, statement.month),
        baselines=await copies.find(tx, Baseline, both, participant=participant),
        sample_events=[event for event in called if event.is_called],
    )


async def _as_registered(tx: Tx, names: set[str], month: Month) -> list[Unit]:
    """With the terms of the month's start, so that an export checks the baseline that was used."""
    units = await copies.get_many(tx, Unit, names)
    for name, history in (await copies.get_many(tx, TermsHistory, units)).items():
        was = history.terms_at(month.span.start, units[name])
        units[name] = units[name].but(
            kind=was.kind, derating=was.derating, capacity_w=was.capacity_w
        )
    return list(units.values())
