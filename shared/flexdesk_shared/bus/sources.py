"""Where a service keeps each state that it publishes, so that all of it can be published again.

A subscriber that is new, or has lost messages, needs states that are older than any outbox. They
go at the versions that they have, so a subscriber which holds them already does nothing.
"""

import asyncio
import operator
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

import sqlalchemy as sa
from pydantic import BaseModel

from flexdesk_shared.bus import outbox
from flexdesk_shared.db.clauses import compared
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Database, Tx, models_of
from flexdesk_shared.messages.base import State

R = TypeVar("R", bound=BaseModel)

BATCH = 200
RELAY_WITHIN_S = 5

Cursor = tuple[object, ...]
"""The key of the last row that was read. Empty at the start."""


@dataclass(frozen=True)
class Batch:
    states: list[State]
    cursor: Cursor | None
    """None after the last."""


@dataclass(frozen=True)
class StateSource:
    kind: type[State]
    read: Callable[[Tx, Cursor, int], Awaitable[Batch]]
    """Reads up to so many rows after a cursor."""


async def publish_again(db: Database, source: StateSource) -> int:
    """Queues every state, a batch to a transaction, and returns how many.

    It keeps pace with the relay, so that no live message queues behind a whole table. If the relay
    is not running, it queues the rest without waiting.
    """
    cursor: Cursor | None = ()
    count, is_relayed = 0, True
    while cursor is not None:
        async with db.transaction() as tx:
            batch = await source.read(tx, cursor, BATCH)
            await tx.publish(*batch.states)
            last_id = await outbox.last_id(tx)
        count, cursor = count + len(batch.states), batch.cursor
        if cursor and is_relayed:
            is_relayed = await _wait_for_relay(db, last_id)
    return count


async def _wait_for_relay(db: Database, last_id: int) -> bool:
    give_up_at = time.monotonic() + RELAY_WITHIN_S
    while await outbox.has_unsent(db, up_to=last_id):
        if time.monotonic() > give_up_at:
            return False
        await asyncio.sleep(0.02)
    return True


def in_table(kind: type[State], table: sa.FromClause) -> StateSource:
    """For a table with a row for each state: in its column `body`, or a column for each field."""
    return derived(kind, table, kind, lambda state: state)


def in_copies(kind: type[State]) -> StateSource:
    """For a state that is published by `copies.publish_if_changed`."""
    of_topic = sa.select(copies.c.id, copies.c.body).where(copies.c.topic == kind.topic)
    return in_table(kind, of_topic.subquery())


def derived(
    kind: type[State], table: sa.FromClause, model: type[R], state_of: Callable[[R], State | None]
) -> StateSource:
    """For a table of another model, from which the state is made. None means it has none."""
    key = list(table.primary_key)

    async def read(tx: Tx, cursor: Cursor, limit: int) -> Batch:
        query = sa.select(table).order_by(*key).limit(limit)
        rows = await tx.rows(query.where(compared(key, operator.gt, cursor)) if cursor else query)
        states = map(state_of, models_of(model, rows))
        last = tuple(rows[-1][each.name] for each in key) if len(rows) == limit else None
        return Batch([state for state in states if state], last)

    return StateSource(kind, read)
