"""The bus on Kafka."""

import asyncio
from collections.abc import Mapping, Sequence

from flexdesk_shared.bus.interface import Handler, LossHandler, Record, TopicProblem
from flexdesk_shared.bus.kafka.connection import as_connection_fault
from flexdesk_shared.bus.kafka.consumer import GroupConsumer
from flexdesk_shared.bus.kafka.offsets import Offsets
from flexdesk_shared.bus.kafka.producer import Producer
from flexdesk_shared.bus.kafka.topics import Topics
from flexdesk_shared.settings import Settings

REPORT_WITHIN_S = 5


class KafkaBus:
    """Connects when first used and again after a fault, so a service starts with no broker."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._topics = Topics(settings)
        self._offsets = Offsets(settings)
        self._producer = Producer(settings, self._topics)

    async def close(self) -> None:
        await asyncio.gather(self._producer.close(), self._offsets.close())

    async def publish(self, records: Sequence[Record]) -> None:
        await self._producer.publish(records)

    async def consume(
        self, group: str, topics: Sequence[str], handle: Handler, on_loss: LossHandler | None = None
    ) -> None:
        consumer = GroupConsumer(
            self._settings, self._topics, self._offsets, group, handle, on_loss
        )
        async with as_connection_fault():
            await consumer.run(topics)

    async def lag(self, group: str, topics: Sequence[str]) -> int:
        try:
            async with as_connection_fault(), asyncio.timeout(REPORT_WITHIN_S):
                found = await self._topics.ensure(topics)
                partitions = [part for topic in found.values() for part in topic.partitions]
                return await self._offsets.lag(group, partitions)
        except ConnectionError:
            self._topics.expire()
            raise

    async def problems(self, topics: Sequence[str]) -> Mapping[str, TopicProblem]:
        async with as_connection_fault(), asyncio.timeout(REPORT_WITHIN_S):
            return await self._topics.problems(topics)
