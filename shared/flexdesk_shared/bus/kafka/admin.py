"""Kafka's administrative calls, with the errors that aiokafka leaves inside their answers."""

from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import BrokerResponseError, for_code
from aiokafka.protocol.metadata import MetadataRequest

from flexdesk_shared.bus.kafka.connection import client_options, deadline, finish
from flexdesk_shared.settings import Settings

SET_ON_THE_TOPIC = 1
"""Kafka's DYNAMIC_TOPIC_CONFIG, among the sources of a setting."""


@dataclass(frozen=True)
class Layout:
    partitions: list[int]
    replicas: int


@dataclass(frozen=True)
class Config:
    in_force: dict[str, str]
    own: dict[str, str]
    """Those that were set on the topic, and are not the broker's defaults."""


class Admin(AIOKafkaAdminClient):  # type: ignore[misc]
    async def layouts(self, names: Sequence[str]) -> dict[str, Layout | BrokerResponseError]:
        """Unlike `describe_topics`, this never has the broker make a topic with its defaults."""
        request = MetadataRequest(list(names), allow_auto_topic_creation=False)
        return {
            topic["topic"]: _error(topic["error_code"])
            or Layout(
                sorted(part["partition"] for part in topic["partitions"]),
                min((len(part["replicas"]) for part in topic["partitions"]), default=0),
            )
            for topic in (await self._send_request(request)).to_object()["topics"]
        }

    async def create(self, topics: Sequence[NewTopic]) -> dict[str, BrokerResponseError]:
        """Returns the error of each topic that was not made."""
        answer = await self.create_topics(topics)
        return {name: error for name, *said in answer.topic_errors if (error := _error(*said))}

    async def configs(self, names: Sequence[str]) -> dict[str, Config]:
        """Leaves out the topics whose settings we may not read."""
        return await self._configs([ConfigResource(ConfigResourceType.TOPIC, n) for n in names])

    async def configure(self, name: str, own: Mapping[str, str]) -> BrokerResponseError | None:
        """Replaces all of a topic's own settings."""
        resource = ConfigResource(ConfigResourceType.TOPIC, name, dict(own))
        (answer,) = await self.alter_configs([resource])
        return _error(*answer.resources[0][:2])

    async def offsets_replicas(self) -> int | None:
        """How many copies the cluster keeps of its groups' offsets, if we may know."""
        key, node = "offsets.topic.replication.factor", str(self._client.get_random_node())
        found = await self._configs([ConfigResource(ConfigResourceType.BROKER, node, {key: None})])
        value = found[node].in_force.get(key) if node in found else None
        return int(value) if value else None

    async def _configs(self, resources: list[ConfigResource]) -> dict[str, Config]:
        return {
            name: Config(
                {key: value for key, value, *_ in entries},
                {key: value for key, value, _, source, *_ in entries if source == SET_ON_THE_TOPIC},
            )
            for answer in await self.describe_configs(resources)
            for code, _, _, name, entries in answer.resources
            if not code
        }


@asynccontextmanager
async def connected(settings: Settings) -> AsyncIterator[Admin]:
    admin = Admin(**client_options(settings))
    try:
        async with deadline(settings):
            await admin.start()
            yield admin
    finally:
        await finish(admin.close())


def _error(code: int, message: str | None = None) -> BrokerResponseError | None:
    return for_code(code)(message or "") if code else None
