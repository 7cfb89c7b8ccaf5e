"""What a release stored opens, whole, in every later one."""

import asyncio
import json

import asyncpg
import pytest

from flexdesk.hosting.catalogue import NAMES, service_called
from flexdesk.simulation.sandbox import connected
from flexdesk_shared.messages.base import decode_message
from flexdesk_shared.settings import Settings
from tests.safety.keeping import ANSWERS, DATABASE, KEPT, read, row_counts
from tests.safety.stock import OWNER, running
from tests.servers import sql
from tests.world import World, at

pytestmark = pytest.mark.slow

PRUNED_BY_AGE = (".outbox", ".idempotency_keys", "bus.log")


def restore(address, dump):
    async def run():
        connection = await asyncpg.connect(address)
        try:
            await connection.execute(dump)
        finally:
            await connection.close()

    asyncio.run(run())


def losses(old, new, where):
    """Where `new` does not hold all of `old`. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [e for key in old for e in losses(old[key], new.get(key, "gone"), f"{where}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [e for pair in zip(old, new, strict=True) for e in losses(*pair, f"{where}[]")]
    return [] if old == new else [f"{where} was {old!r:.80} and is {new!r:.80}"]


def test_a_changed_or_missing_value_is_a_loss_and_a_new_field_is_not():
    old = {"items": [{"net": "1.00"}]}
    assert losses(old, {"items": [{"net": "1.00", "more": 1}]}, "") == []
    for new in ({"items": [{"net": "1.01"}]}, {"items": [{}]}, {"items": []}, {}):
        assert len(losses(old, new, "")) == 1


@pytest.mark.parametrize("version", sorted(path.name for path in KEPT.iterdir()))
def test_a_kept_database_opens_whole_and_carries_on(version, cluster, key_files):
    kept = json.loads(read(KEPT / version / ANSWERS))
    kinds = {kind.topic: kind for name in NAMES for kind in service_called(name).publishes}
    with cluster.database() as address:
        restore(address, read(KEPT / version / DATABASE))
        messages = sql(address, "select topic, value from bus.log")
        assert len([decode_message(kinds[topic], value) for topic, value in messages]) > 100

        with running(Settings(database=address, sandbox=True, **key_files)) as platform:
            now = row_counts(address)
            lasting = {t: n for t, n in kept["rows"].items() if not t.endswith(PRUNED_BY_AGE)}
            assert [table for table, rows in lasting.items() if now.get(table, 0) < rows] == []
            lost = []
            for role, path, answer in kept["answers"]:
                got = platform.http.get(path, headers=platform.signed(role))
                lost += losses(answer, got.json(), path)
            assert lost == []

            with connected(platform.serving.url, *kept["admin"]) as sandbox:
                world = World(sandbox, start=False)
                sandbox.advance(at("2026-04-04 12:00"))
                assert "restore" in [
                    line["service"] for line in world.statement(OWNER, "2026-03")["lines"]
                ]
                world.assert_nothing_failed()
