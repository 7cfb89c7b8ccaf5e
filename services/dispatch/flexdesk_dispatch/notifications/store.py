"""The feed of notifications, and the endpoints that they go to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from uuid import UUID, uuid4

from flexdesk_dispatch.notifications.models import (
    URGENT,
    News,
    Notification,
    Webhook,
    WebhookWithSecret,
)
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx

CHANNEL = "flexdesk_webhooks"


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
    await tx.run(
        """with new as (
               select * from jsonb_to_recordset($1) as new (
                   id uuid, participant text, number bigint, type text, test boolean, data jsonb,
                   subject uuid, stale_at timestamptz, unit text, urgent boolean)
           ), added as (
               insert into notifications
               select id, participant, number, type, $2, test, data, subject, stale_at from new
           ), queued as (
               insert into deliveries (webhook, notification, urgent, queued_at, next_at)
               select hook.id, new.id, urgent, $2, $2
               from new join webhooks as hook using (participant)
               where removed_at is null and coalesce(hook.id = $3,
                   (types is null or types ? type)
                   and (units is null or unit is null or units ? unit))
               order by number
               returning webhook, urgent
           ), hurried as (
               update deliveries set next_at = $2 where state = 'pending' and next_at > $2
               and webhook = any(array(select webhook from queued where urgent))
           )
           select pg_notify($4, '') where exists (select from queued)""",
        rows,
        tx.now,
        only_to,
        CHANNEL,
    )


async def _take_numbers(tx: Tx, counts: Mapping[str, int]) -> dict[str, int]:
    """Each feed's last number before these. Its row stays locked, so numbers commit in order."""
    rows = await tx.rows(
        """insert into feeds select * from unnest($1::text[], $2::bigint[]) order by 1
           on conflict (participant)
           do update set last_number = feeds.last_number + excluded.last_number
           returning participant, last_number""",
        list(counts),
        list(counts.values()),
    )
    return {participant: last - counts[participant] for participant, last in rows}


async def set_stale_at(tx: Tx, by_subject: Mapping[UUID, datetime]) -> None:
    await tx.run(
        """update notifications set stale_at = moved.at
           from unnest($1::uuid[], $2::timestamptz[]) as moved (subject, at)
           where notifications.subject = moved.subject
           and stale_at > $3 and stale_at <> moved.at""",
        list(by_subject),
        list(by_subject.values()),
        tx.now,
    )


async def feed(tx: Tx, participant: str, after: int, limit: int) -> list[Notification]:
    sql = """select * from notifications where participant = $1 and number > $2
             order by number limit $3"""
    return await tx.all(Notification, sql, participant, after, limit)


async def add_webhook(tx: Tx, webhook: WebhookWithSecret) -> None:
    await tx.insert("webhooks", webhook)


async def webhook(tx: Tx, webhook_id: UUID) -> Webhook | None:
    sql = "select * from webhooks where id = $1 and removed_at is null"
    return await tx.first(Webhook, sql, webhook_id)


async def count_webhooks(tx: Tx, participant: str) -> int:
    sql = "select count(*) from webhooks where participant = $1 and removed_at is null"
    return int(await tx.value(sql, participant))


async def webhooks(tx: Tx, paging: Paging, participant: str | None) -> Page[Webhook]:
    sql = """select * from webhooks
             where removed_at is null and participant = coalesce($1, participant)"""
    return await page_of(tx, Webhook, paging, sql, participant, by=("created_at", "id"))


async def set_secret(tx: Tx, webhook_id: UUID, secret: str) -> None:
    await tx.run("update webhooks set secret = $2 where id = $1", webhook_id, secret)


async def remove_webhook(tx: Tx, webhook_id: UUID) -> None:
    await tx.run("update webhooks set removed_at = $2 where id = $1", webhook_id, tx.now)
    sql = "update deliveries set state = 'failed' where webhook = $1 and state = 'pending'"
    await tx.run(sql, webhook_id)
