"""Keeps a unit's events in step with its windows and its availability."""

from datetime import datetime

from flexdesk_dispatch.events import actions, rules, schedule, store
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import FOREVER, WEEK, Month, Span
from flexdesk_shared.messages.diary import Unavailability, UnitState, Window
from flexdesk_shared.products import PRODUCTS


async def on_window(tx: Tx, window: Window, *, is_new: bool) -> None:
    await store.lock_zone(tx, window.zone)
    if window.withdrawn:
        called = [each for each in await store.unfinished(tx, unit=window.unit) if each.is_called]
        await actions.commit(tx, [(e, rules.after_withdrawal(e, window, tx.now)) for e in called])
    if PRODUCTS[window.service].dispatch == "scheduled":
        await _replan(tx, window, min(window.start, tx.now), window if is_new else None)


async def on_unavailability(tx: Tx, entry: Unavailability) -> None:
    """An event that has been instructed stands: a notice is no way out of a call."""
    await store.lock_zone(tx, entry.zone)
    await _replan(tx, entry, tx.now, None)


async def _replan(tx: Tx, of: UnitState, since: datetime, accepted: Window | None) -> None:
    since = min([since, *(event.start for event in await store.unfinished(tx, unit=of.unit))])
    windows = await copies.find(tx, Window, Span(since, FOREVER), key=of.unit)
    # An event that was stopped early still claims the rest of its window.
    ahead = Span(min([since, *(each.start for each in windows)]) - WEEK, FOREVER)
    events = await store.find(tx, ahead, unit=of.unit)
    unavailability = await copies.find(tx, Unavailability, ahead, key=of.unit)
    tariff = await copies.tariff(tx, Month.of(tx.now))
    before = {event.id: event for event in events}
    plans = schedule.replanned(windows, unavailability, events, tariff, tx.now, accepted)
    await actions.commit(tx, [(before.get(plan.id), plan) for plan in plans])
