"""Looks for trouble once a minute."""

from typing import get_args

from prometheus_client import Gauge

from flexdesk_dispatch.events import store as events
from flexdesk_dispatch.monitoring import market, rules, store
from flexdesk_dispatch.monitoring.models import AlertKind, AlertSettings, Trouble
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import FOREVER, HOUR, Month, Span, at_minute, show
from flexdesk_shared.jobs import Job
from flexdesk_shared.messages.diary import Unavailability
from flexdesk_shared.messages.market import Bar

OPEN_ALERTS = Gauge("flexdesk_open_alerts", "Alerts for the control room", ["service", "kind"])
RUNNING_EVENTS = Gauge("flexdesk_running_events", "Events that are running", ["service"])


async def _watch(tx: Tx, minute: int) -> None:
    settings, tariff = AlertSettings.current(), await copies.tariff(tx, Month.of(tx.now))
    unavailability = await copies.find(tx, Unavailability, Span(tx.now, FOREVER))
    called = [event for event in await events.unfinished(tx) if event.is_called]
    found = [
        trouble
        for live in await store.live(tx, called, tx.now - HOUR)
        for trouble in rules.troubles(live, unavailability, tariff, settings, tx.now)
    ]
    excused = {entry.unit for entry in unavailability if tx.now in entry.span}
    for window, last in await store.overdue_windows(tx, settings.alert_silent_minutes):
        if window.unit not in excused and any(tx.now in span for span in window.live_spans):
            detail = f"no reading since {show(at_minute(last))}" if last else "no reading yet"
            found.append(Trouble(**window.belonging, kind="silent", detail=detail))
    found += await market.troubles(tx, await copies.find(tx, Bar))
    await store.set_open(tx, found)
    await store.mark_watched(tx)


async def set_gauges(tx: Tx) -> None:
    counts = await store.open_counts(tx)
    for kind in get_args(AlertKind):
        OPEN_ALERTS.labels(tx.service, kind).set(counts.get(kind, 0))
    RUNNING_EVENTS.labels(tx.service).set(len(await events.unfinished(tx, state="running")))


watch = Job("watch", store.unwatched_minute, _watch, lane="watch")
