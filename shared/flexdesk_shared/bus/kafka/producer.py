"""Sends records, and tells those that the broker will never take from a transient fault."""

import asyncio
import math
from collections.abc import Iterable, Sequence

from aiokafka import AIOKafkaProducer, errors

from flexdesk_shared.bus.interface import Record, RecordsRefused, Rejection
from flexdesk_shared.bus.kafka import connection
from flexdesk_shared.bus.kafka.connection import MESSAGE_BYTES, deadline
from flexdesk_shared.bus.kafka.topics import Topics
from flexdesk_shared.settings import Settings

PRODUCER_BATCH_BYTES = 512 * 1024
HEADERS = [("content-type", b"application/cloudevents+json")]


class InvalidRecordError(errors.BrokerResponseError):  # type: ignore[misc]
    """A broker's own check failed. aiokafka lacks this code, and would call it unknown."""

    errno = 87


errors.kafka_errors.setdefault(InvalidRecordError.errno, InvalidRecordError)

TOO_LARGE = (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError)
TOPIC_REFUSED = (errors.TopicAuthorizationFailedError, errors.InvalidTopicError)
REFUSED = (*TOO_LARGE, *TOPIC_REFUSED, InvalidRecordError, errors.InvalidTimestampError)


class Producer:
    def __init__(self, settings: Settings, topics: Topics) -> None:
        self._settings = settings
        self._topics = topics
        self._client: AIOKafkaProducer | None = None
        self._lock = asyncio.Lock()

    async def close(self) -> None:
        """Nothing is flushed: a record counts as sent only when `publish` has returned."""
        client, self._client = self._client, None
        if client:
            await connection.abort(client)

    async def publish(self, records: Sequence[Record]) -> None:
        async with self._lock:
            try:
                async with connection.as_connection_fault():
                    rejections = await self._publish(records)
            except BaseException:
                self._topics.expire()
                await self.close()
                raise
        if rejections:
            raise RecordsRefused(rejections)

    async def _publish(self, records: Sequence[Record]) -> dict[int, Rejection]:
        async with deadline(self._settings):
            refused = await self._refused_topics({record.topic for record in records})
            allowed = {at: each for at, each in enumerate(records) if each.topic not in refused}
            failures = await self._send(allowed)
        rejections: dict[int, Rejection] = {}
        # The broker refuses a whole batch, so each of its records is tried again alone.
        for at, record in enumerate(records):
            if record.topic in refused:
                rejections[at] = refused[record.topic]
            elif at in failures:
                async with deadline(self._settings):
                    error = (await self._send({at: record})).get(at)
                if error:
                    rejections[at] = _rejection(record, error)
                    if rejections[at].whole_topic:
                        refused[record.topic] = rejections[at]
        return rejections

    async def _send(self, records: dict[int, Record]) -> dict[int, BaseException]:
        """Returns the failures if the broker refused a record, and raises any other fault."""
        client, prefix = await self._started(), self._settings.kafka_prefix
        failures: dict[int, BaseException] = {}
        receipts = {}
        for at, record in records.items():
            try:
                receipts[at] = await client.send(
                    prefix + record.topic, record.value, record.key.encode(), headers=HEADERS
                )
            except REFUSED as error:
                failures[at] = error
        results = zip(
            receipts, await asyncio.gather(*receipts.values(), return_exceptions=True), strict=True
        )
        failures |= {at: each for at, each in results if isinstance(each, BaseException)}
        if failures:
            # A refused batch leaves a gap in an idempotent producer's sequence numbers, and the
            # broker would refuse every later batch for that partition.
            await self.close()
            if not any(isinstance(error, REFUSED) for error in failures.values()):
                raise ConnectionError(repr(next(iter(failures.values()))))
        return failures

    async def _refused_topics(self, topics: Iterable[str]) -> dict[str, Rejection]:
        """Asks every time, since a broker may have come back empty with no send having failed.
        Tansu would take records for a topic that it lacks, and then lose those that follow."""
        network, prefix = (await self._started()).client, self._settings.kafka_prefix
        found = await self._topics.ensure(topics, max_age_s=math.inf)
        if not await network.force_metadata_update():
            raise ConnectionError("the broker does not answer")
        doubtful = [
            name
            for name, topic in found.items()
            if topic.refusal or not network.cluster.partitions_for_topic(prefix + name)
        ]
        found = await self._topics.ensure(doubtful, max_age_s=0)
        return {
            name: Rejection(topic.refusal, whole_topic=True)
            for name, topic in found.items()
            if topic.refusal
        }

    async def _started(self) -> AIOKafkaProducer:
        if self._client is None:
            self._client = AIOKafkaProducer(
                acks="all",
                enable_idempotence=self._settings.kafka_idempotent,
                max_request_size=MESSAGE_BYTES,
                max_batch_size=PRODUCER_BATCH_BYTES,
                **connection.client_options(self._settings),
            )
            await self._client.start()
        return self._client


def _rejection(record: Record, error: BaseException) -> Rejection:
    if isinstance(error, TOO_LARGE):
        return Rejection(
            f"at {len(record.value):,} bytes it is over the topic's max.message.bytes, "
            f"or Flexdesk's own limit of {MESSAGE_BYTES:,}"
        )
    return Rejection(f"Kafka refuses it: {error}", whole_topic=isinstance(error, TOPIC_REFUSED))
