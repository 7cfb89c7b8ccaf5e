"""What only Apache Kafka can show: its settings, rights, retention and idempotent producer."""

import asyncio
from uuid import uuid4

import pytest
from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.admin import NewTopic, RecordsToDelete
from aiokafka.protocol.admin import CreateAclsRequest, DeleteAclsRequest

from flexdesk_shared import limits
from flexdesk_shared.bus import progress
from flexdesk_shared.bus.interface import Record, RecordsRefused
from flexdesk_shared.bus.kafka import KafkaBus, consumer
from flexdesk_shared.bus.kafka.admin import connected
from flexdesk_shared.bus.kafka.connection import MESSAGE_BYTES
from flexdesk_shared.settings import Settings
from tests.buses import drained, reading, until
from tests.kafka.brokers import Kafka

pytestmark = pytest.mark.kafka

DAY_MS = 86_400_000
TOPIC, LITERAL, ANY = 2, 3, 1
ALL, READ, WRITE = 2, 3, 4
DENY, ALLOW = 2, 3


@pytest.fixture(scope="module")
def kafka(tmp_path_factory):
    """One broker that has rights, and that makes topics by itself as Kafka does by default."""
    properties = {
        "auto.create.topics.enable": "true",
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "allow.everyone.if.no.acl.found": "true",
        "group.min.session.timeout.ms": 1000,
        "transaction.state.log.replication.factor": 1,
        "transaction.state.log.min.isr": 1,
        "transaction.state.log.num.partitions": 1,
    }
    with Kafka(tmp_path_factory.mktemp("kafka"), properties=properties) as running:
        yield running


class Rig:
    """A bus with topics of its own, and an operator's hands on the broker."""

    def __init__(self, kafka, **settings):
        self.kafka, self.prefix = kafka, f"{uuid4().hex}."
        usual = {"kafka_prefix": self.prefix, "kafka_partitions": 1, "kafka_session_ms": 2000}
        self.settings = Settings(
            database="", public_keys_file="", kafka=kafka.settings["kafka"], **usual | settings
        )

    def run(self, scenario):
        async def opened():
            bus = KafkaBus(self.settings)
            try:
                async with asyncio.timeout(120):
                    await scenario(bus)
            finally:
                await bus.close()

        asyncio.run(opened())

    async def make(self, topic, config=None):
        async with connected(self.settings) as admin:
            assert not await admin.create([NewTopic(self.prefix + topic, 1, 1, None, config)])
            while not await admin.configs([self.prefix + topic]):  # noqa: ASYNC110
                await asyncio.sleep(0.02)

    async def config(self, topic, having="retention.ms"):
        name = self.prefix + topic
        async with connected(self.settings) as admin:
            while not (found := await admin.configs([name])) or having not in found[name].own:  # noqa: ASYNC110
                await asyncio.sleep(0.02)
        return found[name].own

    async def replicas(self, topic):
        async with connected(self.settings) as admin:
            return (await admin.layouts([self.prefix + topic]))[self.prefix + topic].replicas

    async def delete_before(self, topic, offset):
        async with connected(self.settings) as admin:
            await admin.describe_topics([self.prefix + topic])
            partition = TopicPartition(self.prefix + topic, 0)
            await admin.delete_records({partition: RecordsToDelete(offset)})

    async def deny(self, topic, operation):
        async with connected(self.settings) as admin:
            for rule in ((operation, DENY), (ALL, ALLOW)):
                acl = TOPIC, self.prefix + topic, LITERAL, "User:ANONYMOUS", "*", *rule
                answer = await admin._send_request(CreateAclsRequest(*acl))
                assert answer.creation_responses[0][0] == 0

    async def allow(self, topic):
        async with connected(self.settings) as admin:
            acl = TOPIC, self.prefix + topic, LITERAL, "User:ANONYMOUS", "*", ANY, DENY
            await admin._send_request(DeleteAclsRequest(*acl))

    def gateway(self, **options):
        return AIOKafkaProducer(bootstrap_servers=self.settings.kafka, **options)


async def rejections(bus, records):
    try:
        await bus.publish(records)
    except RecordsRefused as refusal:
        return refusal.rejections
    return {}


async def problems_become(bus, topics, expected):
    while await bus.problems(topics) != expected:  # noqa: ASYNC110
        await asyncio.sleep(0.1)


def one(topic, value=b"1"):
    return Record(topic, "key", value)


def test_a_lone_broker_needs_no_setting_and_its_topics_are_kept_as_long_as_the_outbox(kafka):
    rig = Rig(kafka)

    async def scenario(bus):
        await bus.publish([one("a"), one("meter.minute")])
        assert await rig.config("a") == {
            "cleanup.policy": "delete",
            "max.message.bytes": str(MESSAGE_BYTES),
            "min.insync.replicas": "1",
            "retention.ms": str(35 * DAY_MS),
        }
        assert (await rig.config("meter.minute"))["retention.ms"] == str(DAY_MS)
        assert await bus.problems(["a", "meter.minute"]) == {}

    rig.run(scenario)


def test_an_existing_topic_has_its_defaults_raised_and_an_operators_choices_reported(kafka):
    rig = Rig(kafka)

    async def scenario(bus):
        await rig.make(
            "of-0.1.0", {"max.message.bytes": str(MESSAGE_BYTES), "segment.ms": "9999999"}
        )
        await rig.make("for-ever", {"retention.ms": "-1"})
        await rig.make("short", {"retention.ms": str(DAY_MS)})
        await rig.make("compacted", {"cleanup.policy": "compact"})
        async with rig.gateway() as gateway:
            await gateway.send_and_wait(rig.prefix + "automatic", b"1")
        topics = ["of-0.1.0", "for-ever", "short", "compacted", "automatic"]
        assert await bus.problems(topics) == {"short": "settings", "compacted": "settings"}

        upgraded = await rig.config("of-0.1.0")
        assert (upgraded["retention.ms"], upgraded["segment.ms"]) == (str(35 * DAY_MS), "9999999")
        assert (await rig.config("for-ever", "max.message.bytes"))["retention.ms"] == "-1"
        assert (await rig.config("automatic"))["max.message.bytes"] == str(MESSAGE_BYTES)
        await bus.publish([one(topic) for topic in topics])

        wider = KafkaBus(rig.settings.model_copy(update={"kafka_partitions": 6}))
        assert await wider.problems(["automatic"]) == {"automatic": "settings"}

    rig.run(scenario)


def test_the_brokers_refusal_to_make_a_topic_is_passed_on(kafka):
    async def scenario(bus):
        (rejection,) = (await rejections(bus, [one("a")])).values()
        assert rejection.whole_topic
        assert "only 1 broker(s) are registered" in rejection.reason
        assert await bus.problems(["a"]) == {"a": "refused"}

    Rig(kafka, kafka_replicas=3).run(scenario)


def test_a_topic_with_a_small_limit_refuses_only_the_records_that_are_over_it(kafka):
    rig = Rig(kafka)
    sizes = [10, 600_000, 10, *[4_000] * 5, 20_000, 10]
    records = [one("small", b"%d" % n + bytes(size)) for n, size in enumerate(sizes)]

    async def scenario(bus):
        await rig.make("small", {"max.message.bytes": "10000"})
        refused = await rejections(bus, records)
        assert {at: why.whole_topic for at, why in refused.items()} == {1: False, 8: False}
        await bus.publish([one("small", b"later")])
        async with reading(bus, "group", ["small"]) as taken:
            await drained(bus, "group", ["small"])
        fitting = [record for at, record in enumerate(records) if at not in refused]
        assert taken == [*fitting, one("small", b"later")]

    rig.run(scenario)


@pytest.mark.parametrize("operation", [WRITE, ALL])
def test_a_topic_that_we_may_not_write_holds_up_no_other(kafka, operation):
    rig = Rig(kafka)
    records = [one("closed"), one("open"), one("closed"), one("open")]

    async def scenario(bus):
        await bus.publish(records)
        await rig.deny("closed", operation)
        while not await rejections(bus, [one("closed")]):
            pass
        refused = await rejections(bus, records)
        assert {at: why.whole_topic for at, why in refused.items()} == {0: True, 2: True}
        assert "TopicAuthorizationFailed" in refused[0].reason
        assert await bus.lag("group", ["open"]) == 4
        await rig.allow("closed")
        while await rejections(bus, records):
            pass

    rig.run(scenario)


@pytest.mark.parametrize("operation", [READ, ALL])
def test_a_topic_that_we_may_not_read_holds_up_no_other_and_is_read_once_we_may(kafka, operation):
    rig, topics = Rig(kafka), ["closed", "open"]

    async def scenario(bus):
        await bus.publish([one("closed", b"waits")])
        await rig.deny("closed", operation)
        await bus.publish([one("open", b"first")])
        async with reading(bus, "group", topics) as taken:
            await problems_become(bus, topics, {"closed": "refused"})
            await bus.publish([one("open", b"second")])
            await drained(bus, "group", ["open"])
            assert taken.values == [b"first", b"second"]
            await rig.allow("closed")
            await until(lambda: b"waits" in taken.values)
            await problems_become(bus, topics, {})

    rig.run(scenario)


def test_what_retention_took_is_reported_once_and_is_no_lag(kafka):
    rig, topics = Rig(kafka), ["a", "emptied"]

    async def scenario(bus):
        await bus.publish([one("a"), one("a")])
        async with reading(bus, "late", topics):
            await drained(bus, "late", topics)
        await bus.publish([one(topic, b"%d" % n) for topic in topics for n in range(5)])
        await rig.delete_before("a", 5)
        await rig.delete_before("emptied", 5)
        for group, lost in (("late", 3), ("new", 5)):
            assert await bus.lag(group, topics) == 2
            async with reading(bus, group, topics) as taken:
                await until(lambda: len(taken.losses) == 2)
                await bus.publish([one("emptied", b"after")] if group == "new" else [])
                await drained(bus, group, topics)
            assert sorted(taken.losses) == [("a", lost), ("emptied", 5)]
            assert [each.value for each in taken if each.topic == "a"] == [b"3", b"4"]
        await bus.publish([one("a")])
        async with reading(bus, "new", topics) as taken:
            await drained(bus, "new", topics)
        assert (taken, taken.losses) == ([one("a")], [])

    rig.run(scenario)


def test_a_corrupt_batch_a_bomb_and_an_outsize_record_block_nothing_behind_them(kafka):
    rig = Rig(kafka)
    name, outsize = rig.prefix + "a", b"x" * (MESSAGE_BYTES + limits.MIB)

    async def scenario(bus):
        await rig.make("a", {"max.message.bytes": str(2 * MESSAGE_BYTES)})
        room = {"max_request_size": 2 * limits.FILE_BYTES}
        async with (
            rig.gateway(**room) as plain,
            rig.gateway(compression_type="zstd", **room) as zstd,
        ):
            await plain.send_and_wait(name, b"before")
            await plain.send_and_wait(name, b"to be damaged")
            await zstd.send_and_wait(name, bytes(limits.FILE_BYTES + 1))
            await plain.send_and_wait(name, outsize)
            await plain.send_and_wait(name, b"after")
        (segment,) = (kafka.brokers[0].data / f"{name}-0").glob("*.log")
        with segment.open("r+b") as file:
            file.seek(file.read(1000).index(b"damaged"))
            file.write(b"D")

        async with reading(bus, "group", ["a"]) as taken:
            await drained(bus, "group", ["a"])
        before, damaged, bomb, large, after = taken
        assert [before.value, large.value, after.value] == [b"before", outsize, b"after"]
        assert "offsets 1 to 1 cannot be read: its checksum is wrong" in damaged.fault
        assert "unpacks to over 64 MiB" in bomb.fault

    rig.run(scenario)


def test_a_gateways_aborted_transaction_is_not_taken_and_its_markers_are_no_lag(kafka):
    rig = Rig(kafka)

    async def scenario(bus):
        await bus.publish([one("a", b"ours")])
        async with rig.gateway(transactional_id="gateway") as gateway:
            await gateway.begin_transaction()
            await gateway.send_and_wait(rig.prefix + "a", b"aborted")
            await gateway.abort_transaction()
            async with gateway.transaction():
                await gateway.send_and_wait(rig.prefix + "a", b"committed")
        async with reading(bus, "group", ["a"]) as taken:
            await until(lambda: len(taken) >= 2)
            await drained(bus, "group", ["a"])
        assert (taken.values, taken.losses) == ([b"ours", b"committed"], [])

    rig.run(scenario)


def test_a_replica_that_is_stuck_gives_its_partitions_up_until_it_is_free(kafka, monkeypatch):
    monkeypatch.setattr(consumer, "STUCK_AFTER_S", 1)

    async def scenario(bus):
        given, free = [], asyncio.Event()

        async def stuck(records):
            given.extend(record.value for record in records)
            await free.wait()

        await bus.publish([one("a")])
        first = asyncio.create_task(bus.consume("group", ["a"], stuck))
        await until(lambda: given)
        async with connected(rig.settings) as admin:
            name = f"{rig.prefix}flexdesk-group"
            while (await admin.describe_consumer_groups([name]))[0].groups[0][5]:  # noqa: ASYNC110
                await asyncio.sleep(0.05)
        assert await bus.lag("group", ["a"]) == 1

        free.set()
        await bus.publish([one("a", b"2")])
        await drained(bus, "group", ["a"])
        assert given == [b"1", b"2"]
        first.cancel()

    rig = Rig(kafka)
    rig.run(scenario)


def test_a_handler_that_reports_progress_is_not_stuck_however_long_it_takes():
    async def work():
        for _ in range(30):
            await asyncio.sleep(0.05)
            progress.report()

    assert not asyncio.run(progress.watched(work, 1, lambda: asyncio.sleep(0)))


@pytest.fixture(scope="module")
def three_brokers(tmp_path_factory):
    with Kafka(tmp_path_factory.mktemp("kafka"), 3, {"min.insync.replicas": 1}) as running:
        yield running


def test_a_broker_that_no_longer_coordinates_a_group_is_not_believed(three_brokers):
    async def scenario(bus):
        await bus.publish([one("a")])
        async with reading(bus, "group", ["a"]):
            await drained(bus, "group", ["a"])
        for node in range(3):
            bus._offsets._watchers["group"]._coordinator.coordinator_id = node
            assert await bus.lag("group", ["a"]) == 0

    Rig(three_brokers, kafka_session_ms=10_000).run(scenario)


def test_a_topic_made_while_a_broker_is_down_has_three_replicas(three_brokers):
    kafka, rig = three_brokers, Rig(three_brokers)

    async def scenario(bus):
        await rig.make("thin")
        assert await bus.problems(["thin"]) == {"thin": "settings"}
        kafka.brokers[2].child.terminate()
        await asyncio.to_thread(kafka.brokers[2].child.wait)
        await bus.publish([one("a")])
        assert await rig.replicas("a") == 3
        assert (await rig.config("a"))["min.insync.replicas"] == "2"

    rig.run(scenario)
