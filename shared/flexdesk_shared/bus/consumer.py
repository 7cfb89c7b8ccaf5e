"""Takes each message into the service in a transaction, or sets it aside."""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, Generic, TypeVar

import asyncpg
from pydantic import ValidationError

from flexdesk_shared import logs, metrics
from flexdesk_shared.bus import copies, dead_letters, progress
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.bus.lanes import is_routine
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.logs import log
from flexdesk_shared.loops import heartbeat, run_concurrently
from flexdesk_shared.messages.base import Message, State, decode_message
from flexdesk_shared.right_of_way import right_of_way
from flexdesk_shared.stored_json import NeedsNewerRelease
from flexdesk_shared.transient import is_transient

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=State)

MOST_TOGETHER = 250
AT_ONCE = 2
MOST_TIMEOUTS = 3


@dataclass(frozen=True)
class Subscription(Generic[M]):
    """`handle` must give the same result for any order of messages and any repeats."""

    kind: type[M]
    handle: Callable[[Tx, M], Awaitable[None]]
    handle_many: Callable[[Tx, Sequence[M]], Awaitable[None]] | None = None
    on_unreadable: Callable[[Tx, Record, Exception], Awaitable[None]] | None = None
    """For a topic that others write: answers a message that cannot be parsed, which then does not
    become a dead letter."""
    publishes: bool = False


def in_bulk(
    kind: type[M], handle: Callable[[Tx, Sequence[M]], Awaitable[None]], *, publishes: bool = False
) -> Subscription[M]:
    """For a busy topic: messages that have come together share a transaction.

    If `handle` publishes, only those with one correlation ID do, so that it is passed on.
    """
    return Subscription(kind, lambda tx, one: handle(tx, [one]), handle, publishes=publishes)


def keep_in_bulk(
    kind: type[S], *then: Callable[[Tx, Sequence[S]], Awaitable[None]], publishes: bool = False
) -> Subscription[S]:
    """As `keep`, for a busy topic."""

    async def handle(tx: Tx, states: Sequence[S]) -> None:
        news = await copies.keep_many(tx, states)
        for react in then if news else ():
            await react(tx, news)

    return in_bulk(kind, handle, publishes=publishes)


def keep(kind: type[S], *then: Callable[[Tx, S], Awaitable[None]]) -> Subscription[S]:
    """Keeps a copy of each state, and calls `then` only when the message is news."""

    async def handle(tx: Tx, state: S) -> None:
        if await copies.keep(tx, state):
            for react in then:
                await react(tx, state)

    return Subscription(kind, handle)


def _by_key(records: list[Record]) -> list[list[Record]]:
    """Shares that may be handled side by side, since each key's records are in one, in order."""
    if len(records) <= MOST_TOGETHER:
        return [records]
    shares: list[list[Record]] = [[] for _ in range(AT_ONCE)]
    for record in records:
        shares[hash(record.key) % AT_ONCE].append(record)
    return shares


class Consumer:
    def __init__(
        self,
        db: Database,
        subscriptions: Sequence[Subscription[Any]],
        expiring: copies.Expiring | None = None,
    ) -> None:
        self._db = db
        self._expiring = expiring or copies.Expiring()
        self._timed_out: dict[str, tuple[bytes, int]] = {}
        self._tried_again: set[int] = set()
        self._by_topic = {each.kind.topic: each for each in subscriptions}
        if len(self._by_topic) != len(subscriptions):
            raise TypeError(f"{db.service} subscribes to a topic twice")

    @property
    def topics(self) -> list[str]:
        return list(self._by_topic)

    async def take(self, records: Sequence[Record]) -> None:
        """Raises only for a transient error, so that the bus offers the records again."""
        together: dict[str, list[Record]] = defaultdict(list)
        for record in records:
            if self._by_topic[record.topic].handle_many:
                together[record.topic].append(record)
            else:
                await self._take_one(record)
                progress.report()
        for topic, alike in together.items():
            subscription = self._by_topic[topic]
            await run_concurrently(_by_key(alike), partial(self._take_share, subscription), AT_ONCE)

    async def _take_share(self, subscription: Subscription[Any], records: list[Record]) -> None:
        for at in range(0, len(records), MOST_TOGETHER):
            if is_routine(subscription.kind.topic):
                await right_of_way.give_way(len(records) - at)
            await self._take_many(subscription, records[at : at + MOST_TOGETHER])
            progress.report()

    async def _take_many(self, subscription: Subscription[Any], records: Sequence[Record]) -> None:
        assert subscription.handle_many
        topic, service = subscription.kind.topic, self._db.service
        try:
            envelopes = [decode_message(subscription.kind, record.value) for record in records]
            runs = groupby(envelopes, lambda e: e.correlationid if subscription.publishes else None)
            for correlation_id, run in runs:
                with logs.correlated(service, correlation_id):
                    async with self._db.transaction() as tx:
                        if fresh := await self._expiring.unpruned(tx, [each.data for each in run]):
                            await subscription.handle_many(tx, fresh)
        except Exception as error:
            log.info("taking a batch one by one", service=service, topic=topic, why=repr(error))
            for record in records:  # So that only the one at fault is set aside.
                await self._take_one(record)
                progress.report()
            return
        keys = defaultdict(list)
        for record, each in zip(records, envelopes, strict=True):
            keys[each.correlationid].append(record.key)
        say = log.bind(service=service, topic=topic).info
        for correlation_id, handled in keys.items():
            say("messages handled", keys=handled, correlation_id=correlation_id)
        metrics.CONSUMED.labels(service, topic, "handled").inc(len(records))

    async def _take_one(self, record: Record) -> None:
        try:
            async with self._db.transaction() as tx:
                await self.apply(tx, record)
        except Exception as error:
            if is_transient(error) and not self._always_times_out(record, error):
                raise
            if isinstance(error, NeedsNewerRelease):
                outcome = "deferred"
                log.warning("deferred", service=self._db.service, topic=record.topic, why=error)
            else:
                outcome = "dead_letter"
                log.exception("dead letter", service=self._db.service, topic=record.topic)
            async with self._db.transaction() as tx:
                await dead_letters.add(tx, record, error)
        else:
            outcome = "handled"
        metrics.CONSUMED.labels(self._db.service, record.topic, outcome).inc()

    def _always_times_out(self, record: Record, error: Exception) -> bool:
        """A statement that is too slow may pass. If it never does, it must not stop the rest."""
        if not isinstance(error, asyncpg.QueryCanceledError):
            return False
        last, count = self._timed_out.get(record.topic, (None, 0))
        count = count + 1 if last == record.value else 1
        self._timed_out[record.topic] = record.value, count
        return count >= MOST_TIMEOUTS

    async def take_deferred(self) -> None:
        """Tries, once each, the messages that an older release had to set aside."""
        ours = [topic for topic, each in self._by_topic.items() if not each.on_unreadable]
        async with self._db.reading() as tx:
            waiting = await dead_letters.left_by_older_releases(tx, ours)
        self._tried_again.intersection_update(waiting)
        for number in (each for each in waiting if each not in self._tried_again):
            try:
                async with self._db.transaction() as tx:
                    await self.apply(tx, await dead_letters.remove(tx, number))
            except Exception as error:
                if is_transient(error):
                    raise
                log.info("still deferred", service=self._db.service, id=number, why=error)
                self._tried_again.add(number)
            heartbeat()

    async def apply(self, tx: Tx, record: Record) -> None:
        subscription = self._by_topic[record.topic]
        try:
            envelope = decode_message(subscription.kind, record.value)
        except (ValidationError, NeedsNewerRelease) as error:
            if subscription.on_unreadable is None:
                raise
            cause = error.cause if isinstance(error, NeedsNewerRelease) else error
            with logs.correlated(tx.service):
                await subscription.on_unreadable(tx, record, cause)
            return
        with logs.correlated(tx.service, envelope.correlationid):
            if await self._expiring.unpruned(tx, [envelope.data]):
                await subscription.handle(tx, envelope.data)
            log.info("message handled", topic=record.topic, key=record.key, id=envelope.id)
