"""Where a service keeps each state that it publishes, so that all of it can be published again.

A subscriber that is new, or has lost messages, needs states that are older than any outbox. They
go at the versions that they have, so a subscriber which holds them already does nothing.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel

from flexdesk_shared import stored_json
from flexdesk_shared.bus import outbox
from flexdesk_shared.db.transaction import Database, Tx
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


def in_table(kind: type[State], table: str, key: Sequence[str] = ("id",)) -> StateSource:
    """For a table with a row for each state: in its column `body`, or a column for each field."""
    return derived(kind, table, kind, lambda state: state, key)


def in_copies(kind: type[State]) -> StateSource:
    """For a state that is published by `copies.publish_if_changed`."""
    rows = f"(select id, body from copies where topic = '{kind.topic}') as of_topic"
    return in_table(kind, rows)


def derived(
    kind: type[State],
    table: str,
    model: type[R],
    state_of: Callable[[R], State | None],
    key: Sequence[str] = ("id",),
) -> StateSource:
    """For a table of another model, from which the state is made. None means it has none."""
    columns = ", ".join(f'"{name}"' for name in key)
    marks = ", ".join(f"${number + 2}" for number in range(len(key)))

    async def read(tx: Tx, cursor: Cursor, limit: int) -> Batch:
        after = f"where ({columns}) > ({marks})" if cursor else ""
        sql = f"select * from {table} {after} order by {columns} limit $1"
        rows: list[dict[str, Any]] = [dict(row) for row in await tx.rows(sql, limit, *cursor)]
        states = (state_of(_load(model, row)) for row in rows)
        last = tuple(rows[-1][name] for name in key) if len(rows) == limit else None
        return Batch([state for state in states if state], last)

    return StateSource(kind, read)


def _load(model: type[R], row: dict[str, Any]) -> R:
    return stored_json.load(model, row["body"]) if "body" in row else model.model_validate(row)
