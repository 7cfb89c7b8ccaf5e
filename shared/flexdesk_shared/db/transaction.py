"""A transaction: the one way in which a service reads, writes and publishes."""

from collections.abc import AsyncIterator, Callable, Iterable, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

import asyncpg
import sqlalchemy as sa
from pydantic import BaseModel

from flexdesk_shared import logs, stored_json
from flexdesk_shared.db.clauses import Condition
from flexdesk_shared.db.clock import Clock
from flexdesk_shared.db.compiler import to_sql
from flexdesk_shared.db.inserts import has_binary_column, insert_if_new, insert_many, row_of, upsert
from flexdesk_shared.db.pool import Connection, Connector, Pool, acquire, in_transaction
from flexdesk_shared.messages.base import Message, encode_message

R = TypeVar("R", bound=BaseModel)


ROWS_AT_ONCE = 2000

Row = asyncpg.Record
Statement = sa.ClauseElement


def models_of(model: type[R], rows: Sequence[Row]) -> list[R]:
    """A model from each row: from its column `body` if it has one, or else from them all."""
    if rows and "body" in rows[0]:
        return [stored_json.load(model, row["body"]) for row in rows]
    if issubclass(model, Message):
        return [stored_json.load(model, _with_extra(row)) for row in rows]
    with stored_json.noticing_newer_values():
        return [model.model_validate(dict(row)) for row in rows]


def _with_extra(row: Row) -> dict[str, Any]:
    fields = dict(row)
    others: dict[str, Any] = fields.pop("extra", {})
    return others | fields


def outbox_channel(service: str) -> str:
    return f"flexdesk_outbox_{service}"


@dataclass(frozen=True)
class Tx:
    connection: Connection
    """For raw SQL, which only the paths of readings, the outbox and the webhook queue use."""
    service: str
    now: datetime
    """The platform's time when the transaction began. Nothing else may be asked the time."""
    changed: list[tuple[BaseModel | None, BaseModel | None]] = field(default_factory=list)

    def note_change(self, before: BaseModel | None, after: BaseModel | None) -> None:
        """Has the request's entry in the audit log show each field's old and new value."""
        self.changed.append((before, after))

    async def run(self, statement: Statement, /, **values: object) -> int:
        """Runs a statement, and returns how many rows it changed.

        Here and below, `values` fill the statement's `bindparam`s.
        """
        count = (await self.connection.execute(*to_sql(statement, values))).rpartition(" ")[2]
        return int(count) if count.isdigit() else 0

    async def run_many(self, statement: Statement, rows: Iterable[Mapping[str, object]]) -> None:
        """Runs a statement once for each mapping of values, in one round trip."""
        if filled := [to_sql(statement, row) for row in rows]:
            (sql,) = {each[0] for each in filled}
            await self.connection.executemany(sql, [each[1:] for each in filled])

    async def value(self, statement: Statement, /, **values: object) -> Any:
        """The first column of the first row, or None if there is no row."""
        return await self.connection.fetchval(*to_sql(statement, values))

    async def rows(self, statement: Statement, /, **values: object) -> list[Row]:
        return await self.connection.fetch(*to_sql(statement, values))

    async def column(self, statement: Statement, /, **values: object) -> list[Any]:
        return [row[0] for row in await self.rows(statement, **values)]

    async def exists(self, *where: Condition) -> bool:
        return bool(await self.value(sa.select(sa.exists().where(*where))))

    async def all(self, model: type[R], statement: Statement, /, **values: object) -> list[R]:
        return models_of(model, await self.rows(statement, **values))

    async def first(self, model: type[R], statement: Statement, /, **values: object) -> R | None:
        return next(iter(await self.all(model, statement, **values)), None)

    async def add(self, table: "sa.Table[Any]", model: BaseModel, /, **more: object) -> bool:
        """Stores a model as a new row. False, with nothing stored, if that breaks a uniqueness
        or an exclusion constraint. `row_of` says how a model becomes a row."""
        return bool(await self.run(insert_if_new(table), **row_of(table, model, **more)))

    async def add_all(
        self, table: "sa.Table[Any]", models: Iterable[BaseModel], /, **more: object
    ) -> None:
        """Stores models as new rows, and raises if one breaks a constraint."""
        await self.add_rows(table, [row_of(table, each, **more) for each in models])

    async def save(self, table: "sa.Table[Any]", /, *models: BaseModel, **more: object) -> None:
        """Stores each model in place of any row with the same primary key."""
        if rows := [row_of(table, each, **more) for each in models]:
            await self.add_rows(table, rows, replacing=tuple(rows[0]))

    async def add_rows(
        self,
        table: "sa.Table[Any]",
        rows: Sequence[Mapping[str, object]],
        replacing: tuple[str, ...] = (),
    ) -> None:
        """Inserts rows that all have the same columns, and no primary key twice. Where a key is
        taken, it overwrites the columns in `replacing`, or with none it raises."""
        if len(rows) <= 1 or has_binary_column(table):
            await self.run_many(upsert(table, *replacing) if replacing else sa.insert(table), rows)
            return
        insert = insert_many(table, tuple(rows[0]), replacing)
        for at in range(0, len(rows), ROWS_AT_ONCE):
            await self.run(insert, rows=rows[at : at + ROWS_AT_ONCE])

    async def lock(self, *name: object, shared: bool = False) -> None:
        """Waits for the lock of that name, and keeps it until the transaction ends."""
        key = "/".join(map(str, (self.service, *name)))
        take = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        await self.connection.execute(f"select {take}(hashtextextended($1, 0))", key)

    async def lock_each(self, kind: str, names: Iterable[str]) -> None:
        """As `lock(kind, name)` for each name, in an order that cannot deadlock."""
        await self.connection.execute(
            "select pg_advisory_xact_lock(hashtextextended(key, 0)) from unnest($1::text[]) as key",
            sorted({f"{self.service}/{kind}/{name}" for name in names}),
        )

    async def share_locks(self, kind: str, names: Iterable[str]) -> None:
        """Keeps out whoever would `lock(kind, name)`, but not others who share it."""
        await self.connection.execute(
            """select pg_advisory_xact_lock_shared(hashtextextended(key, 0))
               from unnest($1::text[]) as key""",
            sorted(f"{self.service}/{kind}/{name}" for name in names),
        )

    async def notify(self, channel: str) -> None:
        """Wakes whoever listens on a channel, once this has committed."""
        await self.connection.execute("select pg_notify($1, '')", channel)

    async def commit_without_waiting(self) -> None:
        """Commits with no wait for the disk. Only for bookkeeping whose loss in a crash of the
        database would mean no more than sending something twice."""
        await self.connection.execute("set local synchronous_commit = off")

    async def publish(self, *messages: Message) -> None:
        """Puts messages in the outbox, so that they are sent if and only if this commits."""
        for message in messages:
            if message.writer != self.service:
                raise TypeError(f"{self.service} may not write {message.topic}")
        if messages:
            await self.connection.execute(
                """with added as (
                       insert into outbox (topic, key, value)
                       select * from unnest($1::text[], $2::text[], $3::bytea[]))
                   select pg_notify($4, '')""",
                [message.topic for message in messages],
                [message.key for message in messages],
                [encode_message(message, self.now, logs.correlation_id()) for message in messages],
                outbox_channel(self.service),
            )


@dataclass(frozen=True)
class Database:
    pool: Pool
    service: str
    clock: Clock
    connector: Connector

    async def listen(self, channel: str, notified: Callable[[], None]) -> None:
        await self.connector.listener.listen(channel, lambda _: notified())

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Tx]:
        async with acquire(self.pool) as connection, in_transaction(connection):
            yield Tx(connection, self.service, await self.clock.now(connection))

    @asynccontextmanager
    async def reading(self) -> AsyncIterator[Tx]:
        """For queries that change and lock nothing, and so need no transaction around them."""
        async with acquire(self.pool) as connection:
            yield Tx(connection, self.service, await self.clock.now(connection))

    @asynccontextmanager
    async def transaction_on(self, connection: Connection) -> AsyncIterator[Tx]:
        async with in_transaction(connection):
            yield Tx(connection, self.service, await self.clock.now(connection))
