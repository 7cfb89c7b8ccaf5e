"""Keeps units' events in step with their windows and availability, and tells their owners."""

from collections.abc import Collection, Sequence

from flexdesk_dispatch.events import actions, rules, schedule, store
from flexdesk_dispatch.notifications import consumers as tell
from flexdesk_dispatch.notifications import store as notifications
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import FOREVER, WEEK, Month, Span
from flexdesk_shared.messages.diary import Unavailability, UnitState, Window, by_unit
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.products import PRODUCTS


async def on_windows(tx: Tx, windows: Sequence[Window]) -> None:
    news = await copies.keep_noting_firsts(tx, windows)
    withdrawn = [window for window, _ in news if window.withdrawn]
    scheduled = [each for each, _ in news if PRODUCTS[each.service].dispatch == "scheduled"]
    if withdrawn or scheduled:
        await _lock(tx, [*withdrawn, *scheduled], [window for window, _ in news])
        await _end_in_withdrawn_time(tx, withdrawn)
        accepted = {each.id for each, is_new in news if is_new or each.is_newly_reinstated}
        await _replan(tx, scheduled, accepted)
    await tell.on_windows(tx, news)


async def on_unavailability(tx: Tx, periods: Sequence[Unavailability]) -> None:
    """An event that has been instructed stands: a notice is no way out of a call. Only the end
    of the contract stops it."""
    await _lock(tx, periods, periods)
    await _end_with_contract(tx, periods)
    await _replan(tx, periods, set())
    await tell.on_unavailability(tx, periods)


async def _lock(tx: Tx, changing: Sequence[UnitState], told: Sequence[UnitState]) -> None:
    await store.lock_zones(tx, (each.zone for each in changing))
    await notifications.lock_feeds(tx, (each.participant for each in told))


async def _end_with_contract(tx: Tx, periods: Sequence[Unavailability]) -> None:
    if ended := {each.unit: each.start for each in periods if each.source == "contract_ended"}:
        called = [e for e in await store.unfinished_of(tx, "unit", ended) if e.is_called]
        await actions.commit(tx, [(e, rules.after_termination(e, ended[e.unit])) for e in called])


async def _end_in_withdrawn_time(tx: Tx, windows: Sequence[Window]) -> None:
    of_unit, changes = by_unit(windows), []
    for event in await store.unfinished_of(tx, "unit", of_unit) if windows else ():
        if event.is_called:
            changed = event
            for window in of_unit[event.unit]:
                changed = (
                    rules.after_withdrawal(changed, window, tx.now)
                    if changed.is_called
                    else changed
                )
            changes.append((event, changed))
    await actions.commit(tx, changes)


async def _replan(
    tx: Tx, news: Sequence[Window | Unavailability], new_ids: Collection[object]
) -> None:
    """Plans scheduled events afresh, for each unit that there is news of."""
    since = dict.fromkeys((each.unit for each in news), tx.now)
    if not since:
        return
    changed = [each for each in news if isinstance(each, Window)]
    timed: list[Window | Event] = [*changed, *await store.unfinished_of(tx, "unit", since)]
    for each in timed:
        since[each.unit] = min(since[each.unit], each.start)
    found = await copies.find_for(tx, Window, Span(min(since.values()), FOREVER), "key", since)
    windows = by_unit(each for each in found if each.end > since[each.unit])
    # An event that was stopped early still claims the rest of its window.
    ahead = Span(min([*since.values(), *(each.start for each in found)]) - WEEK, FOREVER)
    events = by_unit(await store.of_units(tx, since, ahead))
    unavailability = by_unit(await copies.find_for(tx, Unavailability, ahead, "key", since))
    tariff = await copies.tariff(tx, Month.of(tx.now))
    changes: list[actions.Change] = []
    for unit in since:
        before = {event.id: event for event in events[unit]}
        plans = schedule.replanned(
            windows[unit], unavailability[unit], events[unit], tariff, tx.now, new_ids
        )
        changes += [(before.get(plan.id), plan) for plan in plans]
    await actions.commit(tx, changes)
