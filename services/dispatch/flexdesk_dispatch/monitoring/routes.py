from uuid import UUID

from flexdesk_dispatch.events import store as events
from flexdesk_dispatch.monitoring import store
from flexdesk_dispatch.monitoring.models import Alert, AlertKind, LiveDelivery
from flexdesk_shared.db.paging import Page
from flexdesk_shared.fields import Id
from flexdesk_shared.gbtime import HALF_HOUR
from flexdesk_shared.web.access import ControlRoom, OwnerOrStaff
from flexdesk_shared.web.params import Number, Paged
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("monitoring")


@router.get("/live")
async def list_live(
    caller: OwnerOrStaff, tx: Transaction, zone: Id | None = None
) -> list[LiveDelivery]:
    """Every event that is instructed or running, with its last half hour against target."""
    unfinished = await events.unfinished(tx, participant=caller.scope, zone=zone)
    return await store.live(tx, [e for e in unfinished if e.is_called], tx.now - HALF_HOUR)


@router.get("/events/{event}/live")
async def read_live(event: UUID, caller: OwnerOrStaff, tx: Transaction) -> LiveDelivery:
    """One event against target, from its start."""
    found = caller.own(await events.event(tx, event), "event", event)
    return (await store.live(tx, [found], found.start))[0]


@router.get("/alerts")
async def list_alerts(
    caller: OwnerOrStaff,
    tx: Transaction,
    paging: Paged,
    only_open: bool = True,
    zone: Id | None = None,
    unit: Id | None = None,
    kind: AlertKind | None = None,
) -> Page[Alert]:
    return await store.alerts(
        tx, paging, only_open=only_open, participant=caller.scope, zone=zone, unit=unit, kind=kind
    )


@router.post("/alerts/{number}/seen")
async def mark_alert_seen(number: Number, caller: ControlRoom, tx: Transaction) -> Alert:
    """Records who has it in hand. It clears by itself when its cause does."""
    return caller.own(await store.mark_seen(tx, number, caller.name), "alert", number)
