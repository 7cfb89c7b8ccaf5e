from uuid import UUID

from flexdesk_shared.bus import copies
from flexdesk_shared.messages.metering import ClosedEvent
from flexdesk_shared.web.access import OwnerOrStaff
from flexdesk_shared.web.route import Transaction, new_router

router = new_router("events")


@router.get("/events/{event}")
async def read_closed_event(event: UUID, caller: OwnerOrStaff, tx: Transaction) -> ClosedEvent:
    """An ended event with its readings and baseline, as they now stand."""
    return caller.own(await copies.get(tx, ClosedEvent, event), "closed event", event)
