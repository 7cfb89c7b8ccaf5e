from collections.abc import Sequence

from flexdesk_metering.baselines import actions as baselines
from flexdesk_metering.measurements import store
from flexdesk_metering.measuring.jobs import subject_of
from flexdesk_metering.readings import meters
from flexdesk_metering.readings.changes import store as changes
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import ALL_TIME, Month
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.metering import Baseline
from flexdesk_shared.messages.register import PublishedTariff, Unit
from flexdesk_shared.messages.terms import TermsHistory
from flexdesk_shared.products import PRODUCTS


async def on_units(tx: Tx, units: Sequence[Unit]) -> None:
    await meters.lock(tx, (unit.id for unit in units))
    await meters.save(tx, units)
    await changes.assess_again_for(tx, (unit.id for unit in units))
    await baselines.schedule(tx, units, [Month.of(tx.now), Month.of(tx.now).plus(1)])


async def on_terms(tx: Tx, histories: Sequence[TermsHistory]) -> None:
    """Has the baselines worked out again that a change of terms may reach."""
    since = {each.unit: each.changes[0] for each in histories if each.changes}
    await meters.lock(tx, since)
    published = await copies.find_for(tx, Baseline, ALL_TIME, "key", since)
    reached = (each for each in published if each.month.span.end > since[each.unit])
    await store.make_named_due(tx, baselines.KIND, [each.copy_index.id for each in reached])


async def on_tariff(tx: Tx, tariff: PublishedTariff) -> None:
    await meters.follow_tariffs(tx)
    await store.bring_forward(tx, baselines.KIND, tariff.month.plus(-1).span.start)


async def on_windows(tx: Tx, windows: Sequence[Window]) -> None:
    if measured := [each for each in windows if PRODUCTS[each.service].measures_windows]:
        await meters.lock(tx, (window.unit for window in measured))
        await store.want(tx, "window", map(subject_of, measured))


async def on_events(tx: Tx, events: Sequence[Event]) -> None:
    if ended := [event for event in events if event.state == "ended"]:
        await meters.lock(tx, (event.unit for event in ended))
        await store.want(tx, "event", map(subject_of, ended))
        # A baseline may leave out the minutes or the days that had an event.
        await store.mark_stale(tx, [(event.unit, event.span) for event in ended], but="event")
