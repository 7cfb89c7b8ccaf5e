"""One contract, held by the embedded bus and by Kafka."""

import asyncio
from uuid import uuid4

import pytest

from flexdesk_shared.bus.interface import Record, RecordsRefused
from flexdesk_shared.bus.kafka.connection import MESSAGE_BYTES
from flexdesk_shared.messages.conflicts import ExchangedFile
from flexdesk_shared.runtime import open_bus
from tests.buses import drained, reading


@pytest.fixture(params=["embedded", "kafka"])
def with_bus(request, settings):
    if request.param == "kafka":
        reach = request.getfixturevalue("broker") | {"kafka_prefix": f"{uuid4().hex}."}
        settings = settings.model_copy(update=reach)

    def run(scenario):
        async def opened():
            bus = await open_bus(settings)
            try:
                async with asyncio.timeout(90):
                    await scenario(bus)
            finally:
                await bus.close()

        asyncio.run(opened())

    return run


def test_each_group_gets_all_of_its_topics_from_the_oldest_and_each_key_in_order(with_bus):
    records = [Record("ab"[n % 2], f"key-{n % 5}", b"%d" % n) for n in range(450)]
    records.append(Record("a", "£ large", bytes(range(256)) * 8000))

    async def scenario(bus):
        await bus.publish(records[:300])
        assert 0 < await bus.lag("both", ["a", "b"]) <= 300
        async with reading(bus, "both", ["a", "b"]) as both, reading(bus, "one", ["b"]) as one:
            await bus.publish(records[300:])
            await drained(bus, "both", ["a", "b"])
            await drained(bus, "one", ["b"])

        def by_key(found):
            return sorted(found, key=lambda record: (record.topic, record.key))

        assert by_key(both) == by_key(records)
        assert by_key(one) == by_key(record for record in records if record.topic == "b")

    with_bus(scenario)


def test_a_group_keeps_its_place_and_loses_nothing_that_it_failed_to_handle(with_bus):
    first, second = Record("a", "key", b"1"), Record("a", "key", b"2")

    async def scenario(bus):
        await bus.publish([first])

        async def handle(records):
            if second in records:
                raise ZeroDivisionError

        failing = asyncio.create_task(bus.consume("group", ["a"], handle))
        await drained(bus, "group", ["a"])
        await bus.publish([second])
        with pytest.raises(ZeroDivisionError):
            await failing
        assert await bus.lag("group", ["a"]) == 1
        async with reading(bus, "group", ["a"]) as taken:
            await drained(bus, "group", ["a"])
        assert taken == [second]

    with_bus(scenario)


def test_publishers_that_race_lose_nothing(with_bus):
    records = [Record("a", str(n), b"x") for n in range(200)]

    async def scenario(bus):
        async with reading(bus, "group", ["a"]) as taken:
            await asyncio.gather(*(bus.publish([record]) for record in records))
            await drained(bus, "group", ["a"])
        assert sorted(taken, key=lambda record: int(record.key)) == records

    with_bus(scenario)


def test_a_record_that_is_refused_for_good_is_named_and_the_others_are_sent(with_bus, request):
    if request.node.callspec.params["with_bus"] == "kafka":
        unfit = Record("a", "key", bytes(MESSAGE_BYTES + 1))
    else:
        unfit = Record("a", "PostgreSQL's text has no \0", b"")
    before, after = Record("a", "key", b"1"), Record("a", "key", b"2")
    large = Record("a", "key", bytes(MESSAGE_BYTES - 1000))

    async def scenario(bus):
        with pytest.raises(RecordsRefused) as refusal:
            await bus.publish([before, unfit, large, after])
        assert [(at, why.whole_topic) for at, why in refusal.value.rejections.items()] == [
            (1, False)
        ]
        async with reading(bus, "group", ["a"]) as taken:
            await drained(bus, "group", ["a"])
        assert taken == [before, large, after]
        assert await bus.problems(["a"]) == {}

    with_bus(scenario)


def test_the_group_for_the_esos_topic_starts_where_its_former_group_had_got_to(with_bus):
    topics = [ExchangedFile.topic]
    read, unread = (Record(topics[0], "eso", value) for value in (b"read", b"unread"))

    async def scenario(bus):
        await bus.publish([read])
        async with reading(bus, "conflicts", topics):
            await drained(bus, "conflicts", topics)
        await bus.publish([unread])
        async with reading(bus, "conflicts-eso", topics) as taken:
            await drained(bus, "conflicts-eso", topics)
        assert (taken, taken.losses) == ([unread], [])

    with_bus(scenario)
