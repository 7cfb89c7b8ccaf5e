"""Makes the topics that are missing, and checks the settings of those that exist."""

import asyncio
import math
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from aiokafka import TopicPartition, errors
from aiokafka.admin import NewTopic

from flexdesk_shared.bus.interface import SHORT_LIVED_TOPICS, TopicProblem
from flexdesk_shared.bus.kafka.admin import Admin, Config, Layout, connected
from flexdesk_shared.bus.kafka.connection import MESSAGE_BYTES
from flexdesk_shared.logs import log
from flexdesk_shared.settings import Settings

DAY_MS = 86_400_000
USUAL_REPLICAS = 3
RECHECK_AFTER_SESSIONS = 6
REFUSALS = (
    errors.TopicAuthorizationFailedError,
    errors.ClusterAuthorizationFailedError,
    errors.InvalidTopicError,
    errors.InvalidReplicationFactorError,
    errors.InvalidPartitionsError,
    errors.InvalidConfigurationError,
    errors.PolicyViolationError,
)


@dataclass(frozen=True)
class Topic:
    partitions: tuple[TopicPartition, ...] = ()
    refusal: str | None = None
    """Why the broker will not make it, or show it to us. It then has no partitions."""
    shortfalls: tuple[str, ...] = ()
    """How it is weaker than one that Flexdesk would make. It is used all the same."""


class Topics:
    """Takes and gives names with no prefix, though a partition has its topic's whole name."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._prefix = settings.kafka_prefix
        self._known: dict[str, Topic] = {}
        self._checked_at: dict[str, float] = {}
        self.recheck_s = RECHECK_AFTER_SESSIONS * settings.kafka_session_ms / 1000
        self.unreadable: dict[str, float] = {}
        """Those that a consumer can see and may not read, with when it last tried."""

    def expire(self) -> None:
        self._checked_at.clear()

    async def ensure(
        self, topics: Iterable[str], max_age_s: float | None = None
    ) -> dict[str, Topic]:
        """Creates those that do not exist, and describes them all."""
        wanted = sorted(set(topics))
        since = time.monotonic() - (self.recheck_s if max_age_s is None else max_age_s)
        if stale := [each for each in wanted if self._checked_at.get(each, -math.inf) <= since]:
            async with connected(self._settings) as admin:
                found = await self._check(admin, [self._prefix + each for each in stale])
            for topic in stale:
                self._remember(topic, found[self._prefix + topic])
        return {topic: self._known[topic] for topic in wanted}

    async def problems(self, topics: Iterable[str]) -> dict[str, TopicProblem]:
        found: dict[str, TopicProblem] = {}
        for name, topic in (await self.ensure(topics)).items():
            if topic.refusal or name in self.unreadable:
                found[name] = "refused"
            elif topic.shortfalls:
                found[name] = "settings"
        return found

    def _remember(self, name: str, topic: Topic) -> None:
        if topic != self._known.get(name):
            if topic.refusal:
                log.error("topic refused", topic=name, reason=topic.refusal)
            if topic.shortfalls:
                log.warning("topic misconfigured", topic=name, reason="; ".join(topic.shortfalls))
        self._known[name], self._checked_at[name] = topic, time.monotonic()

    async def _check(self, admin: Admin, names: list[str]) -> dict[str, Topic]:
        answers = await admin.layouts(names)
        absent = [n for n in names if isinstance(answers[n], errors.UnknownTopicOrPartitionError)]
        if absent:
            answers |= await self._create(admin, absent)
        # A broker hears of a new topic a little after the controller has made it.
        while pending := [name for name in names if _is_pending(answers[name])]:
            await asyncio.sleep(0.05)
            answers |= await admin.layouts(pending)
        layouts = {name: each for name, each in answers.items() if isinstance(each, Layout)}
        found = {
            name: Topic(refusal=f"Kafka refuses the topic {name}: {answers[name]}")
            for name in names
            if name not in layouts
        }
        shortfalls = await self._inspect(admin, layouts)
        for name, layout in layouts.items():
            partitions = tuple(TopicPartition(name, number) for number in layout.partitions)
            found[name] = Topic(partitions, shortfalls=tuple(shortfalls[name]))
        return found

    async def _inspect(self, admin: Admin, layouts: dict[str, Layout]) -> dict[str, list[str]]:
        """Each topic's shortfalls, as far as the broker will tell. Not all answer these calls."""
        replicas = self._settings.kafka_replicas or 1
        if any(layout.replicas < USUAL_REPLICAS for layout in layouts.values()):
            with suppress(errors.KafkaError):
                replicas = await self._least_replicas(admin)
        found = {name: list(self._layout_shortfalls(it, replicas)) for name, it in layouts.items()}
        with suppress(errors.KafkaError):
            for name, config in (await admin.configs(list(layouts))).items():
                found[name] += await self._repair(admin, name, layouts[name], config)
        return found

    async def _create(self, admin: Admin, names: list[str]) -> dict[str, errors.KafkaError]:
        """Returns the refusals. Kafka places replicas on brokers that are down too, so it refuses
        a number of them only if the cluster has fewer brokers in all."""
        replicas = self._settings.kafka_replicas or USUAL_REPLICAS
        while True:
            count = self._settings.kafka_partitions
            failed = await admin.create(
                [NewTopic(n, count, replicas, None, self._config(n, replicas)) for n in names]
            )
            too_many = any(
                isinstance(error, errors.InvalidReplicationFactorError) for error in failed.values()
            )
            if not too_many or replicas <= await self._least_replicas(admin):
                break
            replicas -= 1
        for error in failed.values():
            if not isinstance(error, (*REFUSALS, errors.TopicAlreadyExistsError)):
                raise error
        return {name: error for name, error in failed.items() if isinstance(error, REFUSALS)}

    async def _least_replicas(self, admin: Admin) -> int:
        """A cluster's own setting shows its intended size, before every broker has joined."""
        if self._settings.kafka_replicas:
            return self._settings.kafka_replicas
        return min(USUAL_REPLICAS, await admin.offsets_replicas() or 1)

    def _config(self, name: str, replicas: int) -> dict[str, str]:
        least = {key: str(value) for key, value in self._least(name, replicas).items()}
        # A key is a unit, so compaction would keep only one of a unit's windows.
        return least | {"cleanup.policy": "delete"}

    def _least(self, name: str, replicas: int) -> dict[str, int]:
        is_short_lived = name.removeprefix(self._prefix) in SHORT_LIVED_TOPICS
        return {
            "max.message.bytes": MESSAGE_BYTES,
            "retention.ms": DAY_MS * (1 if is_short_lived else self._settings.outbox_keep_days),
            "min.insync.replicas": 2 if replicas >= USUAL_REPLICAS else 1,
        }

    def _layout_shortfalls(self, layout: Layout, replicas: int) -> Iterator[str]:
        if layout.replicas < replicas:
            yield f"its replication factor is {layout.replicas}, and should be {replicas}"
        if len(layout.partitions) < (wanted := self._settings.kafka_partitions):
            yield f"its partition count is {len(layout.partitions)}, and should be {wanted}"

    async def _repair(self, admin: Admin, name: str, layout: Layout, config: Config) -> list[str]:
        """Raises the broker's defaults where they are too low, and returns what is still wrong.

        What an operator set on the topic is left alone. Nothing is lowered, so nothing is deleted.
        """
        wanted = self._config(name, layout.replicas)
        wrong = [
            key
            for key, least in self._least(name, layout.replicas).items()
            if 0 <= int(config.in_force.get(key) or least) < least  # -1 means no limit.
        ]
        if "compact" in (config.in_force.get("cleanup.policy") or ""):
            wrong.append("cleanup.policy")
        repairs = {key: wanted[key] for key in wrong if key not in config.own}
        if repairs and not await admin.configure(name, config.own | repairs):
            log.info("topic reconfigured", topic=name, settings=repairs)
            wrong = [key for key in wrong if key not in repairs]
        return [f"{key} is {config.in_force[key]}, and should be {wanted[key]}" for key in wrong]


def _is_pending(answer: Layout | errors.KafkaError) -> bool:
    return not (answer.partitions if isinstance(answer, Layout) else isinstance(answer, REFUSALS))
