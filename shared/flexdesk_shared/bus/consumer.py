"""Takes each message into the service in a transaction of its own, or sets it aside."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from flexdesk_shared import logs, metrics
from flexdesk_shared.bus import copies, dead_letters
from flexdesk_shared.bus.interface import Record
from flexdesk_shared.db.pool import is_passing
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.logs import log
from flexdesk_shared.messages.base import Message, State, unseal

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=State)


@dataclass(frozen=True)
class Subscription(Generic[M]):
    """`handle` must give the same result for any order of messages and any repeats."""

    kind: type[M]
    handle: Callable[[Tx, M], Awaitable[None]]


def keep(kind: type[S], *then: Callable[[Tx, S], Awaitable[None]]) -> Subscription[S]:
    """Keeps a copy of each state, and calls `then` only when the message is news."""

    async def handle(tx: Tx, state: S) -> None:
        if await copies.keep(tx, state):
            for react in then:
                await react(tx, state)

    return Subscription(kind, handle)


class Consumer:
    def __init__(self, db: Database, subscriptions: Sequence[Subscription[Any]]) -> None:
        self._db = db
        self._by_topic = {each.kind.topic: each for each in subscriptions}
        if len(self._by_topic) != len(subscriptions):
            raise TypeError(f"{db.service} subscribes to a topic twice")

    @property
    def topics(self) -> list[str]:
        return list(self._by_topic)

    async def take(self, record: Record) -> None:
        """Raises only for a passing fault, so that the bus offers the record again."""
        try:
            async with self._db.transaction() as tx:
                await self.apply(tx, record)
        except Exception as fault:
            if is_passing(fault):
                raise
            log.exception("dead letter", service=self._db.service, topic=record.topic)
            async with self._db.transaction() as tx:
                await dead_letters.add(tx, record, fault)
            outcome = "dead_letter"
        else:
            outcome = "handled"
        metrics.CONSUMED.labels(self._db.service, record.topic, outcome).inc()

    async def apply(self, tx: Tx, record: Record) -> None:
        subscription = self._by_topic[record.topic]
        envelope = unseal(subscription.kind, record.value)
        with logs.correlated(tx.service, envelope.correlationid):
            await subscription.handle(tx, envelope.data)
            log.info("message handled", topic=record.topic, key=record.key, id=envelope.id)
