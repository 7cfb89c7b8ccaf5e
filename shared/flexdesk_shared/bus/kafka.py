"""The bus on Kafka."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager, suppress

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRebalanceListener, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.client import AIOKafkaClient
from aiokafka.errors import CommitFailedError, IllegalStateError, KafkaError
from aiokafka.helpers import create_ssl_context

from flexdesk_shared.bus.interface import BATCH_BYTES, Handler, Record
from flexdesk_shared.db.pool import is_passing
from flexdesk_shared.loops import run_together
from flexdesk_shared.settings import Settings

MESSAGE_BYTES = 16 * 1024 * 1024
PRODUCER_BATCH_BYTES = 512 * 1024
PARTITIONS_FRESH_S = 60
STALLS_BORNE = 2
HEADERS = [("content-type", b"application/cloudevents+json")]


class _Tenure(ConsumerRebalanceListener):  # type: ignore[misc]
    """An offset holds only for the assignment under which it was fetched. If the broker has come
    back empty since, to commit it would be to pass over records that have never been read."""

    def __init__(self) -> None:
        self.ended = asyncio.Event()

    def on_partitions_revoked(self, revoked: object) -> None:
        self.ended.set()
        self.ended = asyncio.Event()

    def on_partitions_assigned(self, assigned: object) -> None:
        pass


class KafkaBus:
    """Connects when first used and again after a fault, so a service starts with no broker."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._prefix = settings.kafka_prefix
        self._timeout_s = settings.kafka_timeout_ms / 1000
        self._producer: AIOKafkaProducer | None = None
        self._watchers: dict[str, AIOKafkaConsumer] = {}
        self._partitions: dict[str, list[TopicPartition]] = {}
        self._partitions_fresh_until = 0.0
        self._publishing = asyncio.Lock()
        self._watching = asyncio.Lock()

    async def close(self) -> None:
        await self._drop_producer()
        await self._drop_watchers()

    async def publish(self, records: Sequence[Record]) -> None:
        async with self._publishing:
            try:
                async with _as_connection_fault(), asyncio.timeout(self._timeout_s):
                    await self._send(records)
            except ConnectionError:
                await self._drop_producer()
                raise

    async def consume(self, group: str, topics: Sequence[str], handle: Handler) -> None:
        async with _as_connection_fault():
            self._partitions.clear()
            await self._ensure(topics)
            consumer, tenure = self._consumer(group), _Tenure()
            consumer.subscribe([self._prefix + topic for topic in topics], listener=tenure)
            try:
                await consumer.start()
                # aiokafka's fetching task can die with no word, as when it writes to a connection
                # that has just closed. The consumer would keep its partitions, and never read.
                stalls = 0
                while stalls < STALLS_BORNE:
                    moving = await self._take(consumer, tenure, handle)
                    stalls = 0 if moving or await self._has_read_all(consumer) else stalls + 1
                raise ConnectionError("Kafka has records that the consumer does not fetch")
            finally:
                await _stop(consumer)

    async def lag(self, group: str, topics: Sequence[str]) -> int:
        async with self._watching:
            if time.monotonic() > self._partitions_fresh_until:  # An operator may have added some.
                self._partitions.clear()
                self._partitions_fresh_until = time.monotonic() + PARTITIONS_FRESH_S
            try:
                async with _as_connection_fault(), asyncio.timeout(5):
                    return await self._lag(group, await self._ensure(topics))
            except ConnectionError:
                await self._drop_watchers()
                raise

    async def _send(self, records: Sequence[Record]) -> None:
        if self._producer is None:
            self._producer = AIOKafkaProducer(
                acks="all",
                enable_idempotence=self._settings.kafka_idempotent,
                max_request_size=MESSAGE_BYTES,
                max_batch_size=PRODUCER_BATCH_BYTES,
                **self._connection(),
            )
            await self._producer.start()
        await self._be_sure_of({record.topic for record in records}, self._producer.client)
        receipts = [
            await self._producer.send(
                self._prefix + record.topic, record.value, record.key.encode(), headers=HEADERS
            )
            for record in records
        ]
        await asyncio.gather(*receipts)

    async def _be_sure_of(self, topics: set[str], client: AIOKafkaClient) -> None:
        """Asks every time, since a broker may have come back empty with no send having failed.
        Tansu would take records for a topic that it lacks, and then lose those that follow."""
        if not await client.force_metadata_update():
            raise ConnectionError("Kafka does not answer")
        if not all(client.cluster.partitions_for_topic(self._prefix + each) for each in topics):
            self._partitions.clear()
            await self._ensure(topics)

    async def _take(self, consumer: AIOKafkaConsumer, tenure: _Tenure, handle: Handler) -> bool:
        """False if nothing came."""
        # All that was fetched, so that a commit never falls inside a producer's batch. Tansu gives
        # the start of the last batch as a partition's end, and `lag` would then be 0 too soon.
        batches = await consumer.getmany(timeout_ms=self._settings.kafka_session_ms)
        if not batches:
            return False
        ended = tenure.ended
        await handle(
            [
                Record(
                    record.topic.removeprefix(self._prefix),
                    (record.key or b"").decode(errors="replace"),
                    record.value or b"",
                )
                for batch in batches.values()
                for record in batch
            ]
        )
        # After a rebalance the partition's new owner handles these again, which is harmless.
        offsets = {part: batch[-1].offset + 1 for part, batch in batches.items()}
        if not ended.is_set():
            with suppress(CommitFailedError, IllegalStateError):
                async with asyncio.timeout(self._timeout_s):
                    await run_together(consumer.commit(offsets), ended.wait())
        return True

    async def _has_read_all(self, consumer: AIOKafkaConsumer) -> bool:
        """False too if that cannot be told."""
        with suppress(KafkaError, TimeoutError):
            async with asyncio.timeout(self._settings.kafka_session_ms / 1000):
                ends = await consumer.end_offsets(list(consumer.assignment()))
                return all([await consumer.position(part) >= end for part, end in ends.items()])
        return False

    async def _lag(self, group: str, partitions: list[TopicPartition]) -> int:
        if group not in self._watchers:
            # It subscribes to nothing, so it reads the group's offsets without joining it.
            self._watchers[group] = self._consumer(group)
            await self._watchers[group].start()
        watcher = self._watchers[group]
        ends = await watcher.end_offsets(partitions)
        used = [part for part in partitions if ends[part]]
        places = await asyncio.gather(*(watcher.committed(part) for part in used))
        done = dict(zip(used, places, strict=True))
        if unread := [part for part in used if done[part] is None]:
            done |= await watcher.beginning_offsets(unread)
        return sum(max(0, ends[part] - done[part]) for part in used)

    async def _ensure(self, topics: Iterable[str]) -> list[TopicPartition]:
        """Creates the topics that don't exist, and returns the partitions of them all."""
        names = [self._prefix + topic for topic in topics]
        known = dict(self._partitions)
        if unknown := [name for name in names if name not in known]:
            admin = AIOKafkaAdminClient(**self._connection())
            try:
                await admin.start()
                known |= await self._create(admin, unknown)
            finally:
                await admin.close()
            self._partitions |= known
        return [part for name in names for part in known[name]]

    async def _create(
        self, admin: AIOKafkaAdminClient, names: list[str]
    ) -> dict[str, list[TopicPartition]]:
        if absent := set(names) - set(await admin.list_topics()):
            brokers = len((await admin.describe_cluster())["brokers"])
            replicas = self._settings.kafka_replicas or min(3, brokers)
            config = {"max.message.bytes": str(MESSAGE_BYTES)}
            count = self._settings.kafka_partitions
            await admin.create_topics(
                [NewTopic(name, count, replicas, topic_configs=config) for name in absent]
            )
        found = {
            topic["topic"]: [
                TopicPartition(topic["topic"], part["partition"]) for part in topic["partitions"]
            ]
            for topic in await admin.describe_topics(names)
        }
        if missing := [name for name in names if not found.get(name)]:
            raise ConnectionError(f"Kafka has no topic {', '.join(missing)} yet")
        return found

    def _consumer(self, group: str) -> AIOKafkaConsumer:
        return AIOKafkaConsumer(
            group_id=f"{self._prefix}flexdesk-{group}",
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            fetch_max_wait_ms=self._settings.kafka_fetch_wait_ms,
            max_partition_fetch_bytes=MESSAGE_BYTES,
            fetch_max_bytes=BATCH_BYTES,
            session_timeout_ms=self._settings.kafka_session_ms,
            heartbeat_interval_ms=self._settings.kafka_session_ms // 4,
            **self._connection(),
        )

    def _connection(self) -> dict[str, object]:
        settings = self._settings
        options: dict[str, object] = {
            "bootstrap_servers": settings.kafka,
            "client_id": "flexdesk",
            "request_timeout_ms": settings.kafka_timeout_ms,
            # So that topics which had to be made again are soon noticed.
            "metadata_max_age_ms": settings.kafka_session_ms,
            "security_protocol": settings.kafka_security,
        }
        if settings.kafka_security.endswith("SSL"):
            options["ssl_context"] = create_ssl_context(
                cafile=settings.kafka_ca_file,
                certfile=settings.kafka_cert_file,
                keyfile=settings.kafka_key_file,
            )
        if settings.kafka_security.startswith("SASL"):
            password = settings.kafka_password
            options["sasl_mechanism"] = settings.kafka_sasl_mechanism
            options["sasl_plain_username"] = settings.kafka_username
            options["sasl_plain_password"] = password and password.get_secret_value()
        return options

    async def _drop_producer(self) -> None:
        producer, self._producer = self._producer, None
        self._partitions.clear()
        if producer:
            await _stop(producer)

    async def _drop_watchers(self) -> None:
        self._partitions.clear()
        while self._watchers:
            await _stop(self._watchers.popitem()[1])


@asynccontextmanager
async def _as_connection_fault() -> AsyncIterator[None]:
    try:
        yield
    except Exception as error:
        if isinstance(error, KafkaError) or is_passing(error):
            raise ConnectionError(f"Kafka: {error!r}") from error
        raise


async def _stop(client: AIOKafkaProducer | AIOKafkaConsumer) -> None:
    # aiokafka's stop() can raise the CancelledError of its own tasks; waiting on it as a task
    # keeps that apart from our own cancellation.
    stopping = asyncio.ensure_future(client.stop())
    stopping.add_done_callback(lambda task: task.cancelled() or task.exception())
    await asyncio.wait([stopping], timeout=3)
    stopping.cancel()
