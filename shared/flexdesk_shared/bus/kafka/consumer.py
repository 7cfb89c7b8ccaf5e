"""One member of a consumer group."""

import asyncio
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from aiokafka import AIOKafkaConsumer, ConsumerRebalanceListener, ConsumerRecord, TopicPartition
from aiokafka.errors import (
    CommitFailedError,
    IllegalStateError,
    KafkaError,
    TopicAuthorizationFailedError,
)

from flexdesk_shared import loops
from flexdesk_shared.bus import lanes, progress
from flexdesk_shared.bus.interface import Handler, LossHandler, Record
from flexdesk_shared.bus.kafka import batches, connection
from flexdesk_shared.bus.kafka.offsets import Offsets, committed
from flexdesk_shared.bus.kafka.topics import Topics
from flexdesk_shared.logs import log
from flexdesk_shared.settings import Settings

POLL_S = 1
MOST_STALLS = 2
STUCK_AFTER_S = 10

Places = dict[TopicPartition, int]
Fetched = dict[TopicPartition, list[ConsumerRecord]]

batches.install()


@dataclass
class Assignment:
    """An offset holds only for the assignment under which it was fetched. If the broker has come
    back empty since, to commit it would be to pass over records that have never been read."""

    ended: asyncio.Event = field(default_factory=asyncio.Event)
    is_loaded: bool = False
    reached: Places = field(default_factory=dict)
    """Where the group has got to."""
    inherited: Places = field(default_factory=dict)
    """Where a former group had got to, in partitions that this one has never read."""


class Rebalances(ConsumerRebalanceListener):  # type: ignore[misc]
    def __init__(self) -> None:
        self.current = Assignment()
        self.current.ended.set()

    def on_partitions_revoked(self, revoked: object) -> None:
        self.current.ended.set()

    def on_partitions_assigned(self, assigned: object) -> None:
        self.current = Assignment()


class _LeftGroup(Exception):
    """The consumer gave its partitions up, and is now fit to join again."""


class GroupConsumer:
    _client: AIOKafkaConsumer

    def __init__(
        self,
        settings: Settings,
        topics: Topics,
        offsets: Offsets,
        group: str,
        handle: Handler,
        on_loss: LossHandler | None,
    ) -> None:
        self._settings = settings
        self._topics = topics
        self._offsets = offsets
        self._group = group
        self._handle = handle
        self._on_loss = on_loss
        self._rebalances = Rebalances()
        self._session_s = settings.kafka_session_ms / 1000
        # A rebalance waits up to a session for the other members.
        self._join_within_s = self._session_s + settings.kafka_timeout_ms / 1000
        self._swept_at = 0.0
        self._handled_outside: set[tuple[str, bytes]] = set()

    async def run(self, topics: Sequence[str]) -> None:
        """Reads the topics that the broker allows, and joins again whenever those change."""
        while True:
            allowed = await self._allowed(topics, max_age_s=0)
            with suppress(_LeftGroup):
                await loops.run_together(self._read(allowed), self._watch(topics, allowed))

    async def _allowed(self, topics: Sequence[str], max_age_s: float | None = None) -> list[str]:
        found = await self._topics.ensure(topics, max_age_s)
        return [name for name, topic in found.items() if not topic.refusal]

    async def _watch(self, topics: Sequence[str], allowed: list[str]) -> None:
        while True:
            await asyncio.sleep(self._session_s)
            with suppress(KafkaError, OSError):
                if await self._allowed(topics) != allowed:
                    return

    async def _read(self, topics: list[str]) -> None:
        while not topics:
            loops.heartbeat()
            await asyncio.sleep(POLL_S)
        self._client = connection.new_consumer(self._settings, self._group)
        self._rebalances = Rebalances()
        names = [self._settings.kafka_prefix + topic for topic in topics]
        self._client.subscribe(names, listener=self._rebalances)
        try:
            async with asyncio.timeout(self._join_within_s):
                await self._client.start()
            await self._poll_until_stalled()
        finally:
            await connection.stop(self._client)
        raise ConnectionError("Kafka has records that the consumer does not fetch")

    async def _poll_until_stalled(self) -> None:
        """aiokafka's fetching task can die with no word, as when it writes to a connection that
        has just closed. The consumer would keep its partitions, and never read."""
        stalls, quiet_since = 0, time.monotonic()
        while stalls < MOST_STALLS:
            self._resume_refused()
            if await self._poll():
                stalls, quiet_since = 0, time.monotonic()
            elif time.monotonic() - quiet_since >= self._session_s:
                stalls = 0 if await self._has_read_all() else stalls + 1
                quiet_since = time.monotonic()
            loops.heartbeat()

    async def _poll(self) -> bool:
        """Handles and commits what has been fetched. False if nothing came."""
        # All that was fetched, so that a commit never falls inside a producer's batch. Tansu gives
        # the start of the last batch as a partition's end, and `lag` would then be 0 too soon.
        fetched: Fetched = {}
        with self._pausing_refused():
            async with asyncio.timeout(POLL_S + self._join_within_s):
                fetched = await self._client.getmany(timeout_ms=1000 * POLL_S)
        assignment = self._rebalances.current
        positions = await self._positions(fetched)
        if not assignment.is_loaded:
            await self._load(assignment)
        await self._report_losses(assignment, fetched, positions)
        records = [
            self._record(each)
            for part, batch in fetched.items()
            for each in batch
            if each.offset >= assignment.inherited.get(part, 0)
        ]
        if records:
            await self._handle_or_leave(records)
        await self._commit(assignment, positions)
        return bool(fetched)

    async def _handle_or_leave(self, records: list[Record]) -> None:
        """Leaves the group while the handler is stuck, as on a replica that is cut off from its
        database. Kafka would still hear its heartbeats, and give its partitions to no other.

        What is handled from outside the group cannot be committed. It is passed over when it
        comes again, or a message that is always slow would come for ever.
        """

        async def leave() -> None:
            log.warning("leaving the consumer group while stuck", group=self._group)
            await connection.stop(self._client)

        new = [each for each in records if (each.topic, each.value) not in self._handled_outside]
        if new and await progress.watched(lambda: self._handle(new), STUCK_AFTER_S, leave):
            self._handled_outside = {(each.topic, each.value) for each in records}
            raise _LeftGroup

    async def _positions(self, fetched: Fetched) -> Places:
        """Where the partitions have been read to, as far as that is known without waiting.

        Now and then it takes in the quiet ones, which move past deleted records and the markers
        of transactions without a record being fetched.
        """
        positions = {part: batch[-1].offset + 1 for part, batch in fetched.items()}
        if time.monotonic() - self._swept_at >= POLL_S:
            self._swept_at = time.monotonic()
            for part in self._unpaused():
                with suppress(TimeoutError, IllegalStateError):
                    async with asyncio.timeout(0):
                        positions[part] = await self._client.position(part)
        return positions

    async def _load(self, assignment: Assignment) -> None:
        assignment.is_loaded = True
        partitions = list(self._client.assignment())
        async with connection.deadline(self._settings):
            assignment.reached = await committed(self._client, partitions)
        for part in partitions:
            former = lanes.FORMER_GROUPS.get((self._group, self._topic(part.topic)))
            if former and part not in assignment.reached:
                assignment.inherited |= await self._offsets.committed(former, [part])

    async def _report_losses(
        self, assignment: Assignment, fetched: Fetched, positions: Places
    ) -> None:
        """aiokafka moves to the log's start, with no word, when its place has been deleted."""
        expected = assignment.inherited | assignment.reached
        found = positions | {part: batch[0].offset for part, batch in fetched.items()}
        jumped = [part for part, offset in found.items() if offset > expected.get(part, 0)]
        if not (jumped and self._on_loss) or assignment.ended.is_set():
            return
        async with connection.deadline(self._settings):
            starts = await self._client.beginning_offsets(jumped)
        for part in jumped:
            if (lost := min(starts[part], found[part]) - expected.get(part, 0)) > 0:
                await self._on_loss(self._topic(part.topic), lost)

    async def _commit(self, assignment: Assignment, positions: Places) -> None:
        """After a rebalance the partition's new owner handles these again, which is harmless."""
        places = {p: max(at, assignment.inherited.get(p, 0)) for p, at in positions.items()}
        moved = {part: at for part, at in places.items() if at != assignment.reached.get(part, 0)}
        if moved and not assignment.ended.is_set():
            with suppress(CommitFailedError, IllegalStateError), self._pausing_refused():
                async with connection.deadline(self._settings):
                    await loops.run_together(self._client.commit(moved), assignment.ended.wait())
            assignment.reached |= moved

    async def _has_read_all(self) -> bool:
        """False too if that cannot be told."""
        with suppress(KafkaError, TimeoutError):
            async with asyncio.timeout(self._session_s):
                ends = await self._client.end_offsets(list(self._unpaused()))
                return all([await self._client.position(p) >= end for p, end in ends.items()])
        return False

    @contextmanager
    def _pausing_refused(self) -> Iterator[None]:
        """Leaves a topic that we may not read alone for a while, and goes on with the others."""
        try:
            yield
        except TopicAuthorizationFailedError as error:
            self._pause(error)

    def _pause(self, error: TopicAuthorizationFailedError) -> None:
        named = error.args[0] if error.args else ()
        names = {named} if isinstance(named, str) else set(named)
        if not (partitions := self._partitions_of(names)):
            raise error
        self._client.pause(*partitions)
        for name in names:
            if self._topic(name) not in self._topics.unreadable:
                log.error("topic refused", topic=self._topic(name), reason="no right to read it")
            self._topics.unreadable[self._topic(name)] = time.monotonic()

    def _resume_refused(self) -> None:
        """Tries a paused topic again after a session, and trusts it after two more."""
        for topic, refused_at in list(self._topics.unreadable.items()):
            if time.monotonic() - refused_at > self._session_s:
                self._client.resume(*self._partitions_of([self._settings.kafka_prefix + topic]))
            if time.monotonic() - refused_at > 3 * self._session_s:
                del self._topics.unreadable[topic]

    def _partitions_of(self, names: Iterable[str]) -> list[TopicPartition]:
        return [part for part in self._client.assignment() if part.topic in names]

    def _unpaused(self) -> set[TopicPartition]:
        return set(self._client.assignment()) - set(self._client.paused())

    def _topic(self, name: str) -> str:
        return name.removeprefix(self._settings.kafka_prefix)

    def _record(self, fetched: ConsumerRecord) -> Record:
        fault = None if fetched.key else dict(fetched.headers).get(batches.FAULT_HEADER)
        return Record(
            self._topic(fetched.topic),
            (fetched.key or b"").decode(errors="replace"),
            fetched.value or b"",
            fetched.headers,
            f"partition {fetched.partition}: {fault.decode(errors='replace')}" if fault else None,
        )
