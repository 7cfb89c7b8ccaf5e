"""The work of the queue of deliveries is counted in rows, which no machine's speed can change."""

import json
from datetime import timedelta
from types import SimpleNamespace

import pytest

from flexdesk_dispatch.notifications import queue
from flexdesk_dispatch.notifications.models import Attempt

ENDPOINTS = 500
LEASE = timedelta(seconds=10)
pytestmark = pytest.mark.services("dispatch")


def rows_handled(plan):
    passed_over = sum(count for name, count in plan.items() if name.startswith("Rows Removed"))
    below = sum(map(rows_handled, plan.get("Plans", ())))
    return plan["Actual Loops"] * (plan["Actual Rows"] + passed_over) + below


async def fill_a_queue_thought_empty(tx):
    await tx.connection.execute(
        f"""insert into webhooks (id, participant, url, secret, created_at)
            select gen_random_uuid(), number, 'https://example.org', '', now()
            from generate_series(1, {ENDPOINTS}) as number;
            insert into notifications
            select id, participant, 1, 'event.start', now(), false, '{{}}' from webhooks;
            insert into deliveries (webhook, notification, urgent, queued_at, next_at, state)
            select id, id, true, now(), now(), 'delivered' from webhooks, generate_series(1, 4);
            analyze deliveries, webhooks, notifications;
            insert into deliveries (webhook, notification, urgent, queued_at, next_at)
            select id, id, true, now(), '2020-01-01' from webhooks"""
    )


def test_a_burst_is_not_read_again_for_each_of_its_deliveries(world):
    handled = []

    async def work(tx):
        fetch = tx.connection.fetch

        async def explain(sql, *values):
            found = await tx.connection.fetchval(f"explain (analyze, format json) {sql}", *values)
            handled.append(rows_handled(json.loads(found)[0]["Plan"]))
            return (
                []
                if sql.lstrip().startswith(("update", "with claimed"))
                else await fetch(sql, *values)
            )

        connection = SimpleNamespace(execute=explain, fetch=explain)
        counting = SimpleNamespace(now=tx.now, connection=connection)
        await tx.connection.execute("savepoint trying")
        await fill_a_queue_thought_empty(tx)
        sent = await queue.claim(tx, ENDPOINTS // 2, 0, LEASE)
        await queue.claim(counting, ENDPOINTS, 0, LEASE)
        await queue.record(counting, [(each, Attempt(at=tx.now, status=200)) for each in sent])
        await queue.drop_stale(counting)
        await tx.connection.execute("rollback to trying")
        return len(sent)

    assert world.transact("dispatch", work) == ENDPOINTS // 2
    assert len(handled) == 4
    assert max(handled) < 30 * ENDPOINTS
