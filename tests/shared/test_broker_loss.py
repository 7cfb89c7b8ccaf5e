import asyncio
import signal
import socket

import pytest
import uvloop
from aiokafka.consumer.fetcher import Fetcher

from flexdesk_shared.bus import kafka
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.bus.kafka.connection import as_connection_fault
from flexdesk_shared.bus.kafka.consumer import Rebalances
from flexdesk_shared.settings import Settings
from flexdesk_shared.transient import is_transient
from tests import servers
from tests.buses import until


def test_an_offset_from_before_the_broker_lost_its_data_is_never_committed(monkeypatch, key_files):
    broker, reach_it = servers.tansu_process()
    monkeypatch.setattr(kafka.consumer, "STUCK_AFTER_S", 90)
    quick = {"kafka_partitions": 1, "kafka_session_ms": 1000, "kafka_timeout_ms": 10_000}
    settings = Settings(database="unused", **key_files, **reach_it | quick)

    async def publish(*values):
        await asyncio.to_thread(servers.wait_until, lambda: servers.is_listening(broker.port))
        fresh = kafka.KafkaBus(settings)
        await fresh.publish([Record("a", "key", value) for value in values])
        return fresh

    async def scenario():
        taken, go_on, assignments = asyncio.Queue(), asyncio.Queue(), asyncio.Queue()
        assigned = Rebalances.on_partitions_assigned
        monkeypatch.setattr(
            Rebalances,
            "on_partitions_assigned",
            lambda own, parts: assigned(own, parts) or (parts and assignments.put_nowait(parts)),
        )

        async def handle(records):
            taken.put_nowait([record.value for record in records])
            await go_on.get()

        before = await publish(b"1", b"2", b"3", b"4")
        reading = asyncio.create_task(before.consume("group", ["a"], handle))
        assert await taken.get() == [b"1", b"2", b"3", b"4"]
        await assignments.get()
        broker.kill()
        broker.start()
        after = await publish(b"again")
        await assignments.get()
        go_on.put_nowait(None)

        assert await taken.get() == [b"again"]
        assert await after.lag("group", ["a"]) == 1
        reading.cancel()
        await asyncio.gather(reading, before.close(), after.close(), return_exceptions=True)

    with broker:
        asyncio.run(asyncio.wait_for(scenario(), 90))


def test_a_publisher_that_slept_through_the_loss_makes_its_topic_again(key_files):
    """Tansu takes records for a topic that it lacks, and miscounts once the topic is made."""
    broker, reach_it = servers.tansu_process()
    settings = Settings(database="unused", **key_files, **reach_it)

    async def scenario():
        sleeper, watcher = kafka.KafkaBus(settings), kafka.KafkaBus(settings)
        await asyncio.to_thread(servers.wait_until, lambda: servers.is_listening(broker.port))
        await sleeper.publish([Record("a", "key", b"lost")])
        broker.kill()
        await asyncio.sleep(0.2)
        broker.start()
        await asyncio.to_thread(servers.wait_until, lambda: servers.is_listening(broker.port))
        await sleeper.publish([Record("a", "key", b"again")])
        assert await watcher.lag("group", ["a"]) == 1

        await sleeper.publish([Record("a", "key", b"new")])
        assert await watcher.lag("group", ["a"]) == 2
        await asyncio.gather(sleeper.close(), watcher.close())

    with broker:
        asyncio.run(asyncio.wait_for(scenario(), 90))


@pytest.mark.slow
def test_a_consumer_whose_fetching_has_died_gives_up_and_a_quiet_one_does_not(
    monkeypatch, key_files
):
    async def closed(*_):
        raise RuntimeError("the handler is closed")

    async def scenario(bus):
        taken = asyncio.Queue()
        await bus.publish([Record("a", "key", b"1")])
        reading = asyncio.create_task(bus.consume("group", ["a"], taken.put))
        await taken.get()
        assert not (await asyncio.wait([reading], timeout=3.5))[0]

        with monkeypatch.context() as patch:
            patch.setattr(Fetcher, "_proc_fetch_request", closed)
            await asyncio.sleep(0.3)
            await bus.publish([Record("a", "key", b"2")])
            with pytest.raises(ConnectionError, match="does not fetch"):
                await reading

        reading = asyncio.create_task(bus.consume("group", ["a"], taken.put))
        assert [record.value for record in await taken.get()] == [b"2"]
        reading.cancel()
        await asyncio.gather(reading, bus.close(), return_exceptions=True)

    with servers.tansu() as reach_it:
        settings = Settings(database="unused", **key_files, **reach_it | {"kafka_session_ms": 1000})
        asyncio.run(asyncio.wait_for(scenario(kafka.KafkaBus(settings)), 90))


def test_a_write_to_a_connection_that_has_just_closed_is_a_transient_error():
    async def write_too_late():
        near, far = socket.socketpair()
        with far:
            _, writer = await asyncio.open_connection(sock=near)
            writer.close()
            await writer.wait_closed()
            async with as_connection_fault():
                writer.write(b"late")

    with pytest.raises(ConnectionError) as raised:
        uvloop.run(write_too_late())
    assert is_transient(raised.value.__cause__)
    assert not is_transient(RuntimeError("a mistake of our own"))


@pytest.mark.slow
def test_every_call_gives_up_on_a_silent_broker_and_leaves_nothing_running(key_files):
    broker, reach_it = servers.tansu_process()
    settings = Settings(database="unused", **key_files, **reach_it | {"kafka_session_ms": 1000})
    hasty = settings.model_copy(update={"kafka_timeout_ms": 3000})
    record = Record("a", "key", b"1")

    async def scenario():
        await asyncio.to_thread(servers.wait_until, lambda: servers.is_listening(broker.port))
        used, unused = kafka.KafkaBus(hasty), kafka.KafkaBus(hasty)
        await used.publish([record])
        await used.lag("group", ["a"])

        async def pause_before_the_commit(records):
            broker.child.send_signal(signal.SIGSTOP)

        with pytest.raises(ConnectionError):
            await used.consume("group", ["a"], pause_before_the_commit)
        calls = [
            call
            for bus in (used, unused)
            for call in (
                bus.publish([record]),
                bus.lag("group", ["a"]),
                bus.problems(["b"]),
                bus.consume("group", ["a"], None),
            )
        ]
        results = await asyncio.gather(*calls, return_exceptions=True)
        assert [type(each) for each in results] == [ConnectionError] * len(calls)
        await asyncio.gather(used.close(), unused.close())
        await until(lambda: len(asyncio.all_tasks()) == 1)

    async def bounded():
        async with asyncio.timeout(90):
            await scenario()

    with broker:
        try:
            asyncio.run(bounded())
        finally:
            broker.kill()
