"""The feed of notifications, and the endpoints that they go to."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from uuid import UUID, uuid4

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_dispatch.notifications import tables
from flexdesk_dispatch.notifications.models import (
    URGENT,
    News,
    Notification,
    Webhook,
    WebhookWithSecret,
)
from flexdesk_dispatch.notifications.tables import deliveries, feeds, notifications
from flexdesk_shared.db.clauses import (
    as_given,
    constant,
    given_rows,
    matching,
    unnest,
)
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx

CHANNEL = "flexdesk_webhooks"

_hook = tables.webhooks.c
_IN_USE = _hook.removed_at.is_(None)
_COUNTS = given_rows(feeds.c.participant, feeds.c.last_number)
# In order, so that two transactions cannot deadlock.
_insert = pg.insert(feeds).from_select(
    _COUNTS.c.keys(), sa.select(_COUNTS).order_by(_COUNTS.c.participant)
)
_TAKE_NUMBERS = _insert.on_conflict_do_update(
    index_elements=feeds.primary_key,
    set_={"last_number": feeds.c.last_number + _insert.excluded.last_number},
).returning(feeds.c.participant, feeds.c.last_number)


async def add(tx: Tx, news: Sequence[News], only_to: UUID | None = None) -> None:
    """Adds to each participant's feed, and queues a delivery to each endpoint that wants it."""
    if not news:
        return
    numbers = await _take_numbers(tx, Counter(each.participant for each in news))
    rows = []
    for each in news:
        numbers[each.participant] += 1
        extra = {"id": uuid4(), "number": numbers[each.participant], "urgent": each.type in URGENT}
        rows.append(vars(each) | extra)
    await tx.connection.execute(
        """with new as (
               select * from jsonb_to_recordset($1) as new (
                   id uuid, participant text, number bigint, type text, test boolean, data jsonb,
                   subject uuid, stale_at timestamptz, unit text, urgent boolean)
           ), added as (
               insert into notifications
                   (id, participant, number, type, "timestamp", test, data, subject, stale_at)
               select id, participant, number, type, $2, test, data, subject, stale_at from new
           ), queued as (
               insert into deliveries (webhook, notification, unit, urgent, queued_at, next_at)
               select hook.id, new.id, unit, urgent, $2, $2
               from new join webhooks as hook using (participant)
               where removed_at is null and coalesce(hook.id = $3,
                   (types is null or types ? type)
                   and (units is null or unit is null or units ? unit))
               order by number
               returning webhook, urgent
           ), hurried as (
               update deliveries set next_at = $2
               where state = 'pending' and urgent and next_at > $2
               and webhook = any(array(select webhook from queued where urgent))
           )
           select pg_notify($4, '') where exists (select from queued)""",
        rows,
        tx.now,
        only_to,
        CHANNEL,
    )


async def lock_feeds(tx: Tx, participants: Iterable[str]) -> None:
    """For a transaction that will add to feeds more than once, so that it cannot deadlock."""
    await _take_numbers(tx, dict.fromkeys(participants, 0))


async def _take_numbers(tx: Tx, counts: Mapping[str, int]) -> dict[str, int]:
    """Each feed's last number before these. Its row stays locked, so numbers commit in order."""
    rows = await tx.rows(_TAKE_NUMBERS, **as_given(_COUNTS, list(counts.items())))
    return {participant: last - counts[participant] for participant, last in rows}


async def set_stale_at(tx: Tx, by_subject: Mapping[UUID, datetime]) -> None:
    """Moves the time after which each event's instructions are not to be sent, if it is to come."""
    row = notifications.c
    moved = unnest({row.subject: by_subject, row.stale_at: by_subject.values()})
    await tx.run(
        sa.update(notifications)
        .where(row.subject == moved.c.subject, row.stale_at > tx.now)
        .where(row.stale_at != moved.c.stale_at)
        .values(stale_at=moved.c.stale_at)
    )


async def feed(tx: Tx, participant: str, after: int, limit: int) -> list[Notification]:
    row = notifications.c
    query = sa.select(notifications).where(row.participant == participant, row.number > after)
    return await tx.all(Notification, query.order_by(row.number).limit(limit))


async def add_webhook(tx: Tx, webhook: WebhookWithSecret) -> None:
    await tx.add(tables.webhooks, webhook)


async def webhook(tx: Tx, webhook_id: UUID) -> Webhook | None:
    return await tx.first(
        Webhook, sa.select(tables.webhooks).where(_hook.id == webhook_id, _IN_USE)
    )


async def count_webhooks(tx: Tx, participant: str) -> int:
    query = sa.select(sa.func.count()).where(_hook.participant == participant, _IN_USE)
    return int(await tx.value(query))


async def webhooks(tx: Tx, paging: Paging, participant: str | None) -> Page[Webhook]:
    query = sa.select(tables.webhooks).where(
        _IN_USE, matching(tables.webhooks, participant=participant)
    )
    return await read_page(tx, Webhook, paging, query, by=("created_at", "id"))


async def set_secret(tx: Tx, webhook_id: UUID, secret: str) -> None:
    await tx.run(sa.update(tables.webhooks).where(_hook.id == webhook_id).values(secret=secret))


async def set_concurrency(tx: Tx, webhook_id: UUID, concurrency: int) -> None:
    await tx.run(
        sa.update(tables.webhooks).where(_hook.id == webhook_id).values(concurrency=concurrency)
    )
    await tx.notify(CHANNEL)


async def remove_webhook(tx: Tx, webhook_id: UUID) -> None:
    await tx.run(sa.update(tables.webhooks).where(_hook.id == webhook_id).values(removed_at=tx.now))
    waiting = (deliveries.c.webhook == webhook_id) & (deliveries.c.state == constant("pending"))
    await tx.run(sa.update(deliveries).where(waiting).values(state="failed"))
