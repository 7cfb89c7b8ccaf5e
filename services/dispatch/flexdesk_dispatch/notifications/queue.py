"""The queue of deliveries. Only an endpoint's oldest is ever sent, which keeps them in order.

The queue is nearly always empty when PostgreSQL takes its statistics, so it expects one row of it
and would gladly read it again for each row of a join. No query here leaves it that choice,
which is why they are written out in SQL.
"""

from collections.abc import Sequence
from datetime import timedelta

from flexdesk_dispatch.notifications import rules
from flexdesk_dispatch.notifications.models import Attempt, Outgoing
from flexdesk_shared.db.transaction import Tx

ATTEMPTS_KEPT = 20
FREE = "coalesce(leased_until < clock_timestamp(), true)"
HEADS = """select distinct on (webhook) webhook, id, next_at, leased_until, urgent, attempt_count
           from deliveries where state = 'pending' order by webhook, id"""


async def drop_stale(tx: Tx) -> int:
    """Gives up the deliveries whose notifications have gone stale, and returns how many."""
    dropped = await tx.connection.fetch(
        f"""update deliveries set state = 'stale' where state = 'pending' and {FREE}
            and (select stale_at from notifications where id = notification) <= $1
            returning id""",
        tx.now,
    )
    return len(dropped)


async def claim(tx: Tx, most: int, lease: timedelta) -> list[Outgoing]:
    """Leases the deliveries that are due. If a sender dies, its leases run out."""
    rows = await tx.connection.fetch(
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
                where id = any(array(select id from free))
                returning id, webhook, notification, urgent, queued_at, attempt_count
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
    return [Outgoing.model_validate(dict(row)) for row in rows]


async def record(tx: Tx, results: Sequence[tuple[Outgoing, Attempt]]) -> None:
    rows = []
    for sent, attempt in results:
        state, next_at = rules.after(attempt, sent)
        rows.append({"id": sent.id, "state": state, "next_at": next_at, "attempt": attempt})
    await tx.connection.execute(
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
    return bool(await tx.connection.fetchval(sql, tx.now))
