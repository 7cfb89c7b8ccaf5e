"""A transaction: the one way in which a service reads, writes and publishes."""

from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

import asyncpg
from pydantic import BaseModel

from flexdesk_shared import logs, stored_json
from flexdesk_shared.clock import Clock
from flexdesk_shared.db.pool import Connection, Connector, Pool, acquire, in_transaction
from flexdesk_shared.messages.base import Message, seal

R = TypeVar("R", bound=BaseModel)


def outbox_channel(service: str) -> str:
    return f"flexdesk_outbox_{service}"


@dataclass(frozen=True)
class Tx:
    connection: Connection
    service: str
    now: datetime
    """The platform's time when the transaction began. Nothing else may be asked the time."""

    async def run(self, sql: str, *args: object) -> int:
        """Returns how many rows it changed."""
        count = (await self.connection.execute(sql, *args)).rpartition(" ")[2]
        return int(count) if count.isdigit() else 0

    async def run_many(self, sql: str, rows: Iterable[Sequence[object]]) -> None:
        await self.connection.executemany(sql, rows)

    async def value(self, sql: str, *args: object) -> Any:
        return await self.connection.fetchval(sql, *args)

    async def rows(self, sql: str, *args: object) -> list[asyncpg.Record]:
        return await self.connection.fetch(sql, *args)

    async def column(self, sql: str, *args: object) -> list[Any]:
        return [row[0] for row in await self.rows(sql, *args)]

    async def all(self, model: type[R], sql: str, *args: object) -> list[R]:
        """A model from each row: from its columns, or from its one column `body`.

        That may be jsonb, or JSON as text, which is quicker.
        """
        rows = await self.rows(sql, *args)
        if rows and "body" in rows[0]:
            return [stored_json.load(model, row["body"]) for row in rows]
        with stored_json.noticing_newer_values():
            return [model.model_validate(dict(row)) for row in rows]

    async def first(self, model: type[R], sql: str, *args: object) -> R | None:
        return next(iter(await self.all(model, sql, *args)), None)

    async def insert(
        self, table: str, row: BaseModel, *, replacing: str = "", **more: object
    ) -> bool:
        """Stores a model's fields in the columns of the same names.

        `replacing` names the key columns of a row to overwrite. Without it, a row that clashes
        with a constraint is left out and the result is False.
        """
        values = {**dict(row), **more}
        names = ", ".join(f'"{name}"' for name in values)
        marks = ", ".join(f"${number + 1}" for number in range(len(values)))
        updates = ", ".join(f'"{name}" = excluded."{name}"' for name in values)
        clash = f"({replacing}) do update set {updates}" if replacing else "do nothing"
        sql = f"insert into {table} ({names}) values ({marks}) on conflict {clash}"
        return bool(await self.run(sql, *values.values()))

    async def lock(self, *name: object) -> None:
        """Waits for, and holds until the end of the transaction, the lock of that name."""
        key = "/".join(map(str, (self.service, *name)))
        await self.run("select pg_advisory_xact_lock(hashtextextended($1, 0))", key)

    async def share_locks(self, kind: str, names: Iterable[str]) -> None:
        """Keeps out whoever would `lock(kind, name)`, but not others who share it."""
        await self.run(
            """select pg_advisory_xact_lock_shared(hashtextextended(key, 0))
               from unnest($1::text[]) as key""",
            sorted(f"{self.service}/{kind}/{name}" for name in names),
        )

    async def may_be_forgotten(self) -> None:
        """Commits with no wait for the disk. Only for bookkeeping whose loss in a crash of the
        database would mean no more than sending something twice."""
        await self.run("set local synchronous_commit = off")

    async def publish(self, *messages: Message) -> None:
        """Puts messages in the outbox, so that they are sent if and only if this commits."""
        for message in messages:
            if message.writer != self.service:
                raise TypeError(f"{self.service} may not write {message.topic}")
        if messages:
            await self.run(
                """with added as (
                       insert into outbox (topic, key, value)
                       select * from unnest($1::text[], $2::text[], $3::bytea[]))
                   select pg_notify($4, '')""",
                [message.topic for message in messages],
                [message.key for message in messages],
                [seal(message, self.now, logs.correlation_id()) for message in messages],
                outbox_channel(self.service),
            )


@dataclass(frozen=True)
class Database:
    pool: Pool
    service: str
    clock: Clock
    connector: Connector

    async def listen(self, channel: str, notified: Callable[[], None]) -> None:
        await self.connector.listen(channel, notified)

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Tx]:
        async with acquire(self.pool) as connection, in_transaction(connection):
            yield Tx(connection, self.service, await self.clock.now(connection))

    @asynccontextmanager
    async def transaction_on(self, connection: Connection) -> AsyncIterator[Tx]:
        async with in_transaction(connection):
            yield Tx(connection, self.service, await self.clock.now(connection))
