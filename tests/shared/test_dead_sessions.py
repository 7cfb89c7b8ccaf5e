"""A replica that is cut off gives up its locks, and waits for nothing for ever."""

import asyncio
import re
import time
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from prometheus_client import REGISTRY

from flexdesk.hosting.server import serving_in_a_thread
from flexdesk_shared.db.pool import Connector, close_pool, in_transaction
from flexdesk_shared.settings import Settings
from flexdesk_shared.transient import is_transient
from tests.relay import Relay
from tests.servers import sql, wait_until

pytestmark = pytest.mark.services("dispatch")
SILENCE_S = 2
JOB_LOCK = "select pg_advisory_lock(hashtextextended('dispatch/job/advance_events', 0))"


@pytest.fixture
def settings(database, key_files):
    return Settings(database=database, sandbox=True, database_silence_s=SILENCE_S, **key_files)


@contextmanager
def relayed(database):
    """A relay to the database, and the address that leads through it."""
    parts = urlsplit(database)
    folder = parse_qs(parts.query).get("host")
    with Relay(f"{folder[0]}/.s.PGSQL.5432" if folder else parts.port) as relay:
        user = parts.netloc.rpartition("@")[0]
        yield relay, f"postgresql://{user}@127.0.0.1:{relay.port}{parts.path}?sslmode=disable"


def metric(world, name):
    scraped = world.admin.send("GET", "/dispatch/metrics").text
    return float(re.search(rf"^{re.escape(name)} (\S+)", scraped, re.MULTILINE)[1])


def sessions_ended():
    counted = ({"service": name} for name in ("declarations", "dispatch"))
    return sum(REGISTRY.get_sample_value("flexdesk_sessions_ended_total", e) for e in counted)


def test_a_replica_that_is_cut_off_loses_its_job_lock_and_recovers(world, settings, database):
    world.add_unit()
    world.advance("12 16:00")
    world.instruct("gen", "restore", end="12 17:00")
    ended_before = sessions_ended()
    with relayed(database) as (relay, address):
        far = Settings(**dict(settings) | {"database": address})
        with serving_in_a_thread(["dispatch"], far) as replica:
            connector = replica.runtimes["dispatch"].db.connector
            connection = replica.call(connector.connect())
            replica.call(connection.execute(JOB_LOCK))
            relay.cut()

            with pytest.raises(Exception, match="closed") as waited:
                replica.call(asyncio.wait_for(connection.fetch("select"), 60))
            assert is_transient(waited.value)
            world.advance("12 17:00")
            assert "event.stop" in [each.type for each in world.owner("gen").notifications()]
            assert sessions_ended() > ended_before

            relay.mend(old_connections=False)
            ready = f"{replica.url}/readyz"
            wait_until(lambda: httpx.get(ready, timeout=30, trust_env=False).is_success)


def test_a_replica_whose_event_loop_is_busy_is_not_taken_for_dead(world):
    async def compute_for_a_long_time(tx):
        time.sleep(2 * SILENCE_S)  # noqa: ASYNC251
        return await tx.connection.fetchval("select 1")

    assert world.transact("dispatch", compute_for_a_long_time) == 1


def test_a_loop_that_cannot_come_round_shows_as_overdue(world):
    overdue = 'flexdesk_loop_overdue_seconds{loop="jobs",service="dispatch"}'
    world.add_unit()
    world.advance("12 16:00")
    world.instruct("gen", "restore", end="12 17:00")
    world.rest()
    blocker = world.platform.call(world.platform.runtimes["dispatch"].db.connector.connect())
    world.platform.call(blocker.execute(JOB_LOCK))
    database = world.platform.runtimes["dispatch"].db.connector.address
    sql(database, "update dispatch.platform set clock = '2026-01-12 17:00Z'")

    wait_until(lambda: metric(world, overdue) > 2, "the loop to be overdue")
    world.platform.call(blocker.close())
    wait_until(lambda: metric(world, overdue) < 1, "the loop to come round")


@pytest.mark.parametrize("wait", ["select pg_sleep(60)", "select pg_advisory_xact_lock(7)"])
def test_a_statement_or_a_lock_that_takes_too_long_is_a_transient_error(database, wait):
    async def scenario():
        connector = Connector(database, timeout_s=1)
        other, pool = await connector.connect(), await connector.pool("dispatch", 1)
        await other.execute("select pg_advisory_lock(7)")
        with pytest.raises(Exception, match="timeout") as raised:
            await pool.execute(wait)
        assert is_transient(raised.value)
        await close_pool(pool)
        await other.close()

    asyncio.run(scenario())


def test_work_that_is_cancelled_does_not_wait_for_a_silent_server_to_roll_back(database):
    async def scenario(relay, address):
        connection = await Connector(address).connect()

        async def work():
            async with in_transaction(connection):
                relay.cut()
                await connection.execute("select pg_sleep(1)")

        with pytest.raises(TimeoutError):
            await asyncio.wait_for(work(), 0.5)
        assert connection.is_closed()

    with relayed(database) as through:
        asyncio.run(scenario(*through))
