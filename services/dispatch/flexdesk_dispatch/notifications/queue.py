"""The queue of deliveries. `order.py` says which of them go next.

The queue is nearly always empty when PostgreSQL takes its statistics, so it expects one row of it
and would gladly read it again for each row of a join. No query here leaves it that choice,
which is why they are written out in SQL.
"""

from collections.abc import Sequence
from datetime import timedelta

from flexdesk_dispatch.notifications import order, rules
from flexdesk_dispatch.notifications.models import Attempt, Outgoing, Waiting
from flexdesk_shared.db.transaction import Tx

ATTEMPTS_KEPT = 20
FREE = "coalesce(leased_until < clock_timestamp(), true)"
LOOK_AHEAD = 10
"""How many rows are read for each further place, since one unit may have several messages."""
FIELDS = f"""webhook, concurrency, id, unit, urgent, attempt_count, next_at <= $1 as is_due,
             not {FREE} as in_flight"""
# It hops along the index from one endpoint to the next, and reads only the front of each queue.
FRONTS = f"""
    with recursive hooks (hook) as (
        (select webhook from deliveries where state = 'pending' order by webhook limit 1)
        union all
        select (select webhook from deliveries where state = 'pending' and webhook > hook
                order by webhook limit 1)
        from hooks where hook is not null)
    select {FIELDS}
    from hooks, lateral (select concurrency from webhooks where id = hook limit 1) as endpoint,
    lateral (
        select id, webhook, unit, urgent, attempt_count, next_at, leased_until from deliveries
        where state = 'pending' and webhook = hook
        order by urgent desc, id limit 1 + (concurrency - 1) * {LOOK_AHEAD}) as front
    union all
    select {FIELDS}
    from deliveries,
    lateral (select concurrency from webhooks where id = webhook limit 1) as endpoint
    where leased_until >= now()"""
# The state is tested in a way that keeps the planner to the primary key.
LEASE = """
    with claimed as (
        update deliveries set leased_until = clock_timestamp() + $2
        where id = any($1) and state || '' = 'pending'
        returning id, webhook, notification, urgent, queued_at, attempt_count)
    select id, webhook, url, secret, urgent, queued_at, attempt_count, (
               select to_jsonb(news) from notifications as news where news.id = claimed.notification
           ) as notification, urgent and (
               select later.urgent from deliveries as later
               where later.webhook = claimed.webhook and later.state = 'pending'
               and later.urgent and later.id > claimed.id
               order by later.urgent desc, later.id limit 1
           ) is not null as holds_up_urgent
    from claimed, lateral (select url, secret from webhooks where id = webhook limit 1) as endpoint
    order by urgent desc, id"""


async def drop_stale(tx: Tx) -> int:
    """Gives up the deliveries whose notifications have gone stale, and returns how many."""
    dropped = await tx.connection.fetch(
        f"""update deliveries set state = 'stale'
            where state = 'pending' and urgent and {FREE}
            and (select stale_at from notifications where id = notification) <= $1
            returning id""",
        tx.now,
    )
    return len(dropped)


async def claim(tx: Tx, most: int, under_way: int, lease: timedelta) -> list[Outgoing]:
    """Leases the deliveries that go next. If a sender dies, its leases run out.

    The caller must have the queue's lock.
    """
    if not (chosen := order.next_to_send(await _fronts(tx), most, under_way)):
        return []
    rows = await tx.connection.fetch(LEASE, chosen, lease)
    return [Outgoing.model_validate(dict(row)) for row in rows]


async def lock(tx: Tx) -> None:
    """Replicas take turns to claim, so that together they keep to each endpoint's concurrency."""
    await tx.lock("deliveries")


async def _fronts(tx: Tx) -> list[Waiting]:
    return [Waiting._make(row) for row in await tx.connection.fetch(FRONTS, tx.now)]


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
    """Whether anything is in flight, or could be sent now."""
    fronts = await _fronts(tx)
    return any(each.in_flight for each in fronts) or bool(order.next_to_send(fronts, 1, 0))
