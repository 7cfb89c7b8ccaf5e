from flexdesk_metering.baselines import actions as baselines
from flexdesk_metering.measurements import store
from flexdesk_metering.readings import meters
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.diary import Window
from flexdesk_shared.messages.dispatch import Event
from flexdesk_shared.messages.register import PublishedTariff, Unit
from flexdesk_shared.products import PRODUCTS


async def on_unit(tx: Tx, unit: Unit) -> None:
    await meters.save(tx, unit.id, unit.participant, unit.reading_minutes)
    for ahead in (0, 1):
        await baselines.schedule(tx, unit, Month.of(tx.now).plus(ahead))


async def on_tariff(tx: Tx, tariff: PublishedTariff) -> None:
    await store.bring_forward(tx, baselines.KIND, tariff.month.plus(-1).span.start)


async def on_window(tx: Tx, window: Window) -> None:
    if PRODUCTS[window.service].measures_windows:
        await store.want(tx, "window", str(window.id), window.unit, window.span)


async def on_event(tx: Tx, event: Event) -> None:
    if event.state == "ended":
        await store.want(tx, "event", str(event.id), event.unit, event.span)
        # A baseline may leave out the minutes or the days that had an event.
        await store.mark_stale(tx, [event.unit], event.span, but="event")
