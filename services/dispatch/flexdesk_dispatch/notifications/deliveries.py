"""The queue of deliveries. Only an endpoint's oldest is ever sent, which keeps them in order.

The queue is nearly always empty when PostgreSQL takes its statistics, so it expects one row of it
and would gladly read it again for each row of a join. No query here leaves it that choice.
"""

from collections.abc import Sequence
from datetime import timedelta
from uuid import UUID

from flexdesk_dispatch.notifications import rules
from flexdesk_dispatch.notifications.models import Attempt, Delivery, DeliveryState, Outgoing
from flexdesk_dispatch.notifications.store import CHANNEL
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx

ATTEMPTS_KEPT = 20
FREE = "coalesce(leased_until < clock_timestamp(), true)"
HEADS = """select distinct on (webhook) webhook, id, next_at, leased_until, urgent, attempt_count
           from deliveries where state = 'pending' order by webhook, id"""
LOG = """select deliveries.*, participant, type
         from deliveries join notifications on notifications.id = notification"""


async def drop_stale(tx: Tx) -> int:
    return await tx.run(
        f"""update deliveries set state = 'stale' where state = 'pending' and {FREE}
            and (select stale_at from notifications where id = notification) <= $1""",
        tx.now,
    )


async def claim(tx: Tx, most: int, lease: timedelta) -> list[Outgoing]:
    """If its sender dies, a delivery is free again when its lease runs out."""
    return await tx.all(
        Outgoing,
        f"""with free as (
                select locked.id from (
                    select webhook, id from ({HEADS}) as heads where next_at <= $1 and {FREE}
                    order by urgent desc, attempt_count, id
                ) as due, lateral (
                    select id from deliveries where webhook = due.webhook and id = due.id
                    and state = 'pending' and next_at <= $1 and {FREE} for update skip locked
                ) as locked limit $2
            ), claimed as (
                update deliveries set leased_until = clock_timestamp() + $3
                where id = any(array(select id from free)) returning *
            )
            select claimed.id, webhook, url, secret, urgent, queued_at, attempt_count, (
                       select to_jsonb(news) from notifications as news
                       where news.id = claimed.notification
                   ) as notification, exists (
                       select from deliveries as later where later.webhook = claimed.webhook
                       and later.id > claimed.id and later.state = 'pending' and later.urgent
                   ) as holds_up_urgent
            from claimed join webhooks on webhooks.id = webhook""",
        tx.now,
        most,
        lease,
    )


async def record(tx: Tx, results: Sequence[tuple[Outgoing, Attempt]]) -> None:
    rows = []
    for sent, attempt in results:
        state, next_at = rules.after(attempt, sent)
        rows.append({"id": sent.id, "state": state, "next_at": next_at, "attempt": attempt})
    await tx.run(
        """update deliveries
           set state = case deliveries.state when 'pending' then done.state
                                             else deliveries.state end,
               next_at = done.next_at, leased_until = null, attempt_count = attempt_count + 1,
               attempts = case when jsonb_array_length(attempts) < $2 then attempts
                               else attempts - 0 end || done.attempt
           from jsonb_to_recordset($1)
               as done (id bigint, state text, next_at timestamptz, attempt jsonb)
           where deliveries.id = done.id""",
        rows,
        ATTEMPTS_KEPT,
    )


async def any_due(tx: Tx) -> bool:
    sql = f"select exists (select from ({HEADS}) as heads where next_at <= $1)"
    return bool(await tx.value(sql, tx.now))


async def count_pending(tx: Tx) -> int:
    return int(await tx.value("select count(*) from deliveries where state = 'pending'"))


async def delivery(tx: Tx, number: int) -> Delivery | None:
    return await tx.first(Delivery, f"{LOG} where deliveries.id = $1", number)


async def page(
    tx: Tx, paging: Paging, webhook: UUID, state: DeliveryState | None
) -> Page[Delivery]:
    sql = f"{LOG} where webhook = $1 and state = coalesce($2, state)"
    return await page_of(tx, Delivery, paging, sql, webhook, state)


async def queue_again(tx: Tx, number: int) -> Delivery | None:
    """At the back of its endpoint's queue. None if the notification has gone stale."""
    again = await tx.value(
        """insert into deliveries (webhook, notification, urgent, queued_at, next_at)
           select webhook, notification, urgent, $2, $2
           from deliveries join notifications on notifications.id = notification
           where deliveries.id = $1 and coalesce(stale_at > $2, true) returning id""",
        number,
        tx.now,
    )
    await tx.run("select pg_notify($1, '')", CHANNEL)
    return await delivery(tx, again) if again else None


async def hurry(tx: Tx, webhook: UUID) -> None:
    sql = "update deliveries set next_at = $2 where webhook = $1 and state = 'pending'"
    await tx.run(sql, webhook, tx.now)
    await tx.run("select pg_notify($1, '')", CHANNEL)
