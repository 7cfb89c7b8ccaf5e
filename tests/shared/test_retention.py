"""History that only grows is pruned. Money, events and the audit log stay."""

import pytest

from flexdesk_shared.bus import sources
from flexdesk_shared.db import retention
from flexdesk_shared.settings import Settings
from tests.servers import sql

pytestmark = pytest.mark.services("dispatch", "metering")
HISTORY = ("notifications", "deliveries", "alerts", "copies where topic = 'window.accepted'")
LASTING = ("events", "audit_log", "webhooks", "copies where topic = 'unit.registered'")


@pytest.fixture
def settings(database, key_files):
    return Settings(database=database, sandbox=True, history_days=400, **key_files)


def counts(database, tables):
    return [sql(database, f"select count(*) from dispatch.{table}")[0][0] for table in tables]


def prune_at(world, moment):
    world.advance(moment)
    world.platform.call(world.platform.runtimes["dispatch"].prune())


@pytest.mark.slow
def test_history_goes_when_its_time_is_up_and_is_not_told_again(
    world, database, receiver, monkeypatch
):
    monkeypatch.setattr(retention, "BATCH", 2)
    world.add_unit(contract={"end": "2026-01-20"}).add_webhook(receiver.url)
    world.advance("12 16:00")
    world.instruct("gen", "restore", end="12 17:00")
    world.advance("12 16:30")
    world.advance("2026-01-21 00:00")
    (alert,) = world.room.items("/dispatch/v1/alerts", kind="no_response")
    world.room.post(f"/dispatch/v1/alerts/{alert['id']}/seen")
    before, told = counts(database, HISTORY + LASTING), len(receiver.received)
    assert all(before)

    prune_at(world, "2027-02-01 00:00")
    assert counts(database, HISTORY + LASTING) == before
    prune_at(world, "2027-03-01 00:00")
    assert counts(database, HISTORY + LASTING) == [0] * len(HISTORY) + before[len(HISTORY) :]

    for name in ("declarations", "metering"):
        runtime = world.platform.runtimes[name]
        for source in runtime.service.sources:
            world.platform.call(sources.publish_again(runtime.db, source))
    world.rest()
    assert (counts(database, HISTORY), len(receiver.received)) == ([0] * len(HISTORY), told)


def test_a_sent_message_and_an_idempotency_key_go_by_the_real_clock(world, database):
    world.add_zone()
    world.add_participant()
    world.rest()
    sql(database, "update declarations.outbox set created_at = '2020-01-01' where key = 'acme'")
    sql(database, "update declarations.idempotency_keys set created_at = '2020-01-01'")
    world.platform.call(world.platform.runtimes["declarations"].prune())
    assert [key for (key,) in sql(database, "select key from declarations.outbox")] == ["warwick"]
    assert sql(database, "select from declarations.idempotency_keys") == []
