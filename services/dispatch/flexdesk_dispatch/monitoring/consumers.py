from flexdesk_dispatch.monitoring import rules, store
from flexdesk_dispatch.notifications import store as notifications
from flexdesk_dispatch.notifications.models import News
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.metering import ClosedEvent


async def on_closed_event(tx: Tx, closed: ClosedEvent) -> None:
    """A unit that did not respond is asked for a reason, once. Late readings may clear it."""
    event = closed.event
    if not rules.did_not_respond(closed):
        await store.clear_no_response(tx, event.id)
    elif not await store.was_asked_why(tx, event.id):
        detail = f"no delivery was measured from {event.span}"
        await store.raise_alerts(tx, [rules.about(event, "no_response", detail)])
        asking = News("event.reason_requested", event.participant, event, event.unit)
        await notifications.add(tx, [asking])
