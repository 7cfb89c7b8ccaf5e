"""Accepting, withdrawing and reinstating windows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from uuid import UUID

from flexdesk_declarations.acceptance import bounds
from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.diary import store as declarations
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import fleets
from flexdesk_declarations.register import store as register
from flexdesk_declarations.windows import rules, store
from flexdesk_declarations.windows.models import BulkAcceptance, Choice, WantedWindow
from flexdesk_shared.auth.caller import Caller
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed, NotFound, placed
from flexdesk_shared.gbtime import Span, show, week_of, week_span
from flexdesk_shared.messages.conflicts import KnownConflicts
from flexdesk_shared.messages.diary import Declaration, Window
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.products import PRODUCTS


async def accept(tx: Tx, wanted: Sequence[WantedWindow]) -> list[Window]:
    """All of them or, at the first refusal, none."""
    units = await register.lock_units(tx, {each.unit for each in wanted})
    await diary.catch_up(tx, units.values())
    return await _accept(tx, units, wanted)


async def accept_all_declared(tx: Tx, asked: BulkAcceptance, caller: Caller) -> list[Window]:
    """Accepts what is still open in a span. A unit that has nothing there is passed over."""
    locked = await fleets.lock(tx, [asked], caller)
    units, week = fleets.members(asked, locked), _locked_week(asked.span, tx.now)
    await diary.catch_up(tx, units)
    declared = await declarations.of_week(tx, locked, week)
    taken = await store.spans(tx, locked, asked.span)
    if PRODUCTS[asked.service].pays_availability:
        for name, earning in (await store.earning(tx, locked, asked.span)).items():
            taken[name, asked.service] += [span for span, _ in earning]
    wanted = [
        WantedWindow(unit=unit.id, service=asked.service, start=span.start, end=span.end)
        for unit in units
        if (declaration := declared.get((unit.id, asked.service)))
        for span in rules.undecided(
            unit, declaration, asked.span, taken[unit.id, asked.service], tx.now
        )
    ]
    return await _accept(tx, locked, wanted, by_index=False) if wanted else []


async def _accept(
    tx: Tx,
    units: Mapping[str, Unit],
    wanted: Sequence[WantedWindow],
    *,
    by_index: bool = True,
) -> list[Window]:
    prices = await register.price_lists(tx, units.values())
    declared = {
        week: await declarations.of_week(tx, units, week)
        for week in {week_of(each.start) for each in wanted}
    }
    whole = Span(min(each.start for each in wanted), max(each.end for each in wanted))
    taken, earning = await store.spans(tx, units, whole), await store.earning(tx, units, whole)
    reopened = await _reopened(tx, {unit.zone for unit in units.values()}, whole)
    accepted: list[Window] = []
    for index, each in enumerate(wanted):
        with placed(f"windows[{index}]" if by_index else f"unit {each.unit}"):
            if each.unit not in units:
                raise NotFound("unit", each.unit)
            declaration = _declaration(each, declared[_locked_week(each.span, tx.now)])
            unit, own = units[each.unit], taken[each.unit, each.service]
            late = reopened[unit.zone, each.service]
            parts = rules.parts_of(unit, each, declaration, prices[unit.id], own, tx.now, late)
            windows = rules.windows_for(unit, each, parts, prices[unit.id])
            rules.check_one_fee(windows, earning[unit.id])
        own.extend(window.span for window in windows)
        earning[unit.id] += [(w.span, w.service) for w in windows if w.earns_availability]
        accepted += windows
    of_weeks = (each for week in declared.values() for each in week.values())
    if limited := await bounds.of_units(tx, units.values(), of_weeks, whole, accepted):
        accepted = [bounds.warned(each, limited) for each in accepted]
    await store.save(tx, *accepted)
    return accepted


async def _reopened(tx: Tx, zones: set[str], during: Span) -> dict[tuple[str, str], list[Span]]:
    """By zone and service, the times in which a conflict calls for an alternative."""
    spans: dict[tuple[str, str], list[Span]] = defaultdict(list)
    for known in await copies.find_for(tx, KnownConflicts, during, "zone", zones):
        for each in known.conflicts:
            if each.replaceable and each.service:
                spans[known.zone, each.service].append(each.span)
    return spans


async def declaration_for(tx: Tx, choice: Choice) -> Declaration:
    week = _locked_week(choice.span, tx.now)
    return _declaration(choice, await declarations.of_week(tx, [choice.unit], week))


def _locked_week(span: Span, now: datetime) -> date:
    """The one week that a span lies in, which must have locked."""
    week = week_of(span.start)
    if not week_span(week).covers(span):
        ends = show(week_span(week).end)
        raise BadInput(f"the week ends at {ends}, and each week is decided apart", where="end")
    Timetable.current().check_locked(week, now)
    return week


def _declaration(choice: Choice, of_week: Mapping[tuple[str, str], Declaration]) -> Declaration:
    if found := of_week.get((choice.unit, choice.service)):
        return found
    week = week_of(choice.start)
    raise NotAllowed(f"{choice.unit} declared nothing for {choice.service} in the week of {week}")


async def withdraw(
    tx: Tx, window_id: UUID, span: Span, reason: str, *, spares_called: bool = False
) -> Window | None:
    """Takes that time out of a window, keeping its fee. None if nothing was left to take."""
    window = await store.window(tx, window_id, lock=True)
    amended = window and rules.withdrawn(window, span, reason, tx.now, spares_called=spares_called)
    if amended:
        await store.save(tx, amended)
    return amended


async def reinstate(tx: Tx, window_id: UUID, span: Span) -> Window | None:
    """Takes withdrawn time back. None if there was none ahead."""
    window = await store.window(tx, window_id, lock=True)
    amended = window and rules.reinstated(window, span, tx.now)
    if amended:
        await store.save(tx, amended)
    return amended
