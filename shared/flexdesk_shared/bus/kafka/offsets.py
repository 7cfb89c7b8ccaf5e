"""Reads a consumer group's offsets without joining it."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

from aiokafka import AIOKafkaConsumer, TopicPartition

from flexdesk_shared.bus.kafka import connection, coordinator
from flexdesk_shared.settings import Settings

coordinator.install()


class Offsets:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._watchers: dict[str, AIOKafkaConsumer] = {}
        self._lock = asyncio.Lock()

    async def close(self) -> None:
        watchers, self._watchers = self._watchers, {}
        await asyncio.gather(*map(connection.abort, watchers.values()))

    async def committed(
        self, group: str, partitions: Sequence[TopicPartition]
    ) -> dict[TopicPartition, int]:
        async with self._watcher(group) as watcher:
            return await committed(watcher, partitions)

    async def lag(self, group: str, partitions: Sequence[TopicPartition]) -> int:
        """Counts only the records that the broker still has."""
        async with self._watcher(group) as watcher:
            ends = await watcher.end_offsets(partitions)
            used = [part for part in partitions if ends[part]]
            done = await committed(watcher, used)
            behind = [part for part in used if done.get(part, 0) < ends[part]]
            starts = await watcher.beginning_offsets(behind)
        return sum(max(0, ends[part] - max(starts[part], done.get(part, 0))) for part in behind)

    @asynccontextmanager
    async def _watcher(self, group: str) -> AsyncIterator[AIOKafkaConsumer]:
        async with connection.deadline(self._settings), self._lock:
            try:
                if group not in self._watchers:
                    self._watchers[group] = connection.new_consumer(self._settings, group)
                    await self._watchers[group].start()
                yield self._watchers[group]
            except BaseException:
                await self.close()
                raise


async def committed(
    consumer: AIOKafkaConsumer, partitions: Sequence[TopicPartition]
) -> dict[TopicPartition, int]:
    """Leaves out the partitions for which the consumer's group has no offset."""
    found = await consumer._coordinator.fetch_committed_offsets(partitions) if partitions else {}
    return {part: each.offset for part, each in found.items()}
