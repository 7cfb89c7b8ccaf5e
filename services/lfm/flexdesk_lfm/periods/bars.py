"""Bars the resources that do not deliver, and lets back those that do."""

from collections.abc import Collection

from flexdesk_lfm.periods import outputs, store, watching
from flexdesk_lfm.periods.watching import Metered
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE
from flexdesk_shared.messages.market import Bar


async def meters(tx: Tx, units: Collection[str]) -> dict[str, Metered]:
    readings = await outputs.recent(tx, units)
    held = await store.set_points(tx, units, tx.now - 2 * outputs.RECENT_MINUTES * MINUTE)
    return {unit: Metered(readings[unit], held[unit]) for unit in units}


async def review(tx: Tx, metered: dict[str, Metered]) -> set[str]:
    """Publishes each change, and names those that are now barred. Lock their constraints first."""
    known = await copies.get_many(tx, Bar, metered)
    for unit in sorted(metered):
        if changed := watching.reviewed(known.get(unit), metered[unit], tx.now):
            await copies.publish_if_changed(tx, changed)
            known[unit] = changed
    return {unit for unit, bar in known.items() if bar.lifted_at is None}
