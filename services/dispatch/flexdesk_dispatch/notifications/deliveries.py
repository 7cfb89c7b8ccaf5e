"""The log of deliveries, and a participant's ways of asking for one again."""

from uuid import UUID

import sqlalchemy as sa

from flexdesk_dispatch.notifications.models import Delivery, DeliveryState
from flexdesk_dispatch.notifications.store import CHANNEL
from flexdesk_dispatch.notifications.tables import deliveries, notifications
from flexdesk_shared.db.clauses import (
    constant,
    matching,
)
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx

_row = deliveries.c
_PENDING = _row.state == constant("pending")
_LOG = sa.select(deliveries, notifications.c.participant, notifications.c.type).join(notifications)


async def count_pending(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.count()).where(_PENDING)))


async def delivery(tx: Tx, number: int) -> Delivery | None:
    return await tx.first(Delivery, _LOG.where(_row.id == number))


async def page(
    tx: Tx, paging: Paging, webhook: UUID, state: DeliveryState | None
) -> Page[Delivery]:
    query = _LOG.where(matching(deliveries, webhook=webhook, state=state))
    return await read_page(tx, Delivery, paging, query)


async def queue_again(tx: Tx, number: int) -> Delivery | None:
    """Queues a new delivery of the same notification. None if that has gone stale."""
    stale_at, now = notifications.c.stale_at, sa.literal(tx.now)
    same = (
        sa.select(
            _row.webhook,
            _row.notification,
            _row.unit,
            _row.urgent,
            now.label("queued_at"),
            now.label("next_at"),
        )
        .join(notifications)
        .where(_row.id == number, stale_at.is_(None) | (stale_at > tx.now))
    )
    insert = sa.insert(deliveries).from_select(same.selected_columns.keys(), same)
    again = await tx.value(insert.returning(_row.id))
    await tx.notify(CHANNEL)
    return await delivery(tx, again) if again else None


async def hurry(tx: Tx, webhook: UUID) -> None:
    """Makes all that waits for an endpoint due now."""
    await tx.run(
        sa.update(deliveries).where(_row.webhook == webhook, _PENDING).values(next_at=tx.now)
    )
    await tx.notify(CHANNEL)
