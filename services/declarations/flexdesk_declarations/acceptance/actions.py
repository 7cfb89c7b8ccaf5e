"""Accepting and withdrawing windows."""

from collections.abc import Sequence
from uuid import UUID

from flexdesk_declarations.diary import actions as diary
from flexdesk_declarations.diary import store as declarations
from flexdesk_declarations.diary.timetable import Timetable
from flexdesk_declarations.register import store as register
from flexdesk_declarations.windows import rules, store
from flexdesk_declarations.windows.models import Choice, WantedWindow
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import BadInput, NotAllowed, NotFound, placed
from flexdesk_shared.gbtime import Span, show, week_of, week_span
from flexdesk_shared.messages.diary import Declaration, Window


async def accept(tx: Tx, wanted: Sequence[WantedWindow]) -> list[Window]:
    """All of them or, at the first refusal, none."""
    units = await register.lock_units(tx, {each.unit for each in wanted})
    for unit in units.values():
        await diary.catch_up(tx, unit)
    prices = {name: await register.price_list(tx, unit) for name, unit in units.items()}
    accepted: list[Window] = []
    for index, each in enumerate(wanted):
        with placed(f"windows[{index}]"):
            if each.unit not in units:
                raise NotFound("unit", each.unit)
            taken = await store.spans(tx, each.unit, each.service, each.span)
            parts = rules.parts_of(each, await declaration_for(tx, each), taken, tx.now)
            windows = rules.windows_for(units[each.unit], each, parts, prices[each.unit])
        await store.save(tx, *windows)
        accepted += windows
    return accepted


async def declaration_for(tx: Tx, choice: Choice) -> Declaration:
    week = week_of(choice.start)
    if not week_span(week).covers(choice.span):
        ends = show(week_span(week).end)
        raise BadInput(f"the week ends at {ends}, and each week is decided apart", where="end")
    Timetable.current().check_locked(week, tx.now)
    if found := (await declarations.of_week(tx, choice.unit, week)).get(choice.service):
        return found
    raise NotAllowed(f"{choice.unit} declared nothing for {choice.service} in the week of {week}")


async def withdraw(tx: Tx, window_id: UUID, span: Span, reason: str) -> Window | None:
    """Takes that time out of a window, keeping its fee. None if nothing was left to take."""
    window = await store.window(tx, window_id, lock=True)
    amended = window and rules.withdrawn(window, span, reason, tx.now)
    if amended:
        await store.save(tx, amended)
    return amended
