"""Connections to PostgreSQL. No wait on one is without a limit."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING, Any

import asyncpg
from pydantic_core import from_json

from flexdesk_shared import stored_json
from flexdesk_shared.db.listener import Listener
from flexdesk_shared.transient import TRANSIENT_ERRORS

if TYPE_CHECKING:
    Pool = asyncpg.Pool[asyncpg.Record]
    OwnConnection = asyncpg.Connection[asyncpg.Record]
    Connection = OwnConnection | asyncpg.pool.PoolConnectionProxy[asyncpg.Record]
else:
    Pool, OwnConnection, Connection = asyncpg.Pool, asyncpg.Connection, asyncpg.Connection

CONNECT_WITHIN_S = 10
WAIT_FOR_CONNECTION_S = 30
WAIT_FOR_LOCK_S = 60
TIMEOUT_S = 300
STATEMENTS_CACHED = 500
KEEPALIVE = {
    "tcp_keepalives_idle": "5",
    "tcp_keepalives_interval": "2",
    "tcp_keepalives_count": "3",
    "tcp_user_timeout": "15s",
}
"""Linux's own figures would keep a lost machine's sessions, and their locks, for two hours."""
PLANNING = {
    "jit": "off",
    # A plan is kept for as long as its connection. One that was made while its table was small
    # must not go on reading the whole of it.
    "enable_seqscan": "off",
}


class Connector:
    """Opens one process's connections to a database, and keeps track of them.

    With a `replica`, their sessions share a name of their own, which a `Watchdog` must keep alive.
    """

    def __init__(self, address: str, replica: str = "", timeout_s: int = TIMEOUT_S) -> None:
        self.address = address
        self.session_name = _session_name(replica)
        self._replica = replica
        self._timeout_s = timeout_s
        self._open: dict[OwnConnection, int] = {}
        self.listener = Listener(self.connect)

    @property
    def server_pids(self) -> set[int]:
        """Of the connections that are open. Another thread may ask."""
        return set(self._open.copy().values())

    async def pool(self, schema: str, size: int) -> Pool:
        async def connect(*_: object, **__: object) -> OwnConnection:
            return await self.connect(schema)

        return await asyncpg.create_pool(
            min_size=1, max_size=size, connect=connect, reset=_leave_as_it_is
        )

    async def connect(self, schema: str = "pg_catalog") -> OwnConnection:
        settings = PLANNING | {
            "search_path": schema,
            "application_name": self.session_name,
            "lock_timeout": f"{min(WAIT_FOR_LOCK_S, self._timeout_s)}s",
            "statement_timeout": f"{self._timeout_s}s",
            "idle_in_transaction_session_timeout": f"{self._timeout_s}s",
        }
        connection, pid = await open_session(
            self.address,
            settings,
            command_timeout=self._timeout_s + CONNECT_WITHIN_S,
            statement_cache_size=STATEMENTS_CACHED,
        )
        self._open = {each: at for each, at in self._open.items() if not each.is_closed()}
        self._open[connection] = pid
        return connection

    def abandon(self, server_pids: set[int]) -> None:
        """Drops these connections, so that whatever waits on one fails at once."""
        for connection in [each for each, pid in self._open.items() if pid in server_pids]:
            del self._open[connection]
            connection.terminate()

    def rename(self) -> None:
        """Gives later sessions a new name. The server may never hear that the earlier ones were
        abandoned, and they are then ended as a dead replica's would be."""
        self.session_name = _session_name(self._replica)


def _session_name(replica: str) -> str:
    return f"flexdesk-{replica}/{secrets.token_hex(6)}" if replica else "flexdesk"


async def open_session(
    address: str, settings: Mapping[str, str] = {}, **options: Any
) -> tuple[OwnConnection, int]:
    """Connects and applies settings. Returns the connection and its server process's ID.

    The settings go in a query, since PgBouncer refuses most of them in the startup packet.
    """
    settings = {**KEEPALIVE, **settings}
    connection: OwnConnection = await asyncpg.connect(address, timeout=CONNECT_WITHIN_S, **options)
    try:
        async with asyncio.timeout(CONNECT_WITHIN_S):
            pid: int = await connection.fetchval(
                """select pg_backend_pid(), count(set_config(name, value, false))
                   from json_each_text($1) as wanted (name, value)""",
                stored_json.dump(settings).decode(),
            )
            await connection.set_type_codec(
                "jsonb",
                schema="pg_catalog",
                format="binary",
                encoder=lambda value: b"\x01" + stored_json.dump(value),
                decoder=lambda data: from_json(data[1:]),
            )
    except BaseException:
        connection.terminate()
        raise
    return connection, pid


@asynccontextmanager
async def one_session(address: str) -> AsyncIterator[OwnConnection]:
    """A connection for a command's few statements."""
    connection, _ = await open_session(address, command_timeout=TIMEOUT_S)
    try:
        yield connection
    finally:
        connection.terminate()


def acquire(pool: Pool) -> "asyncpg.pool.PoolAcquireContext[asyncpg.Record]":
    """A connection from the pool, or `TimeoutError` if none comes free."""
    return pool.acquire(timeout=WAIT_FOR_CONNECTION_S)


@asynccontextmanager
async def in_transaction(connection: Connection) -> AsyncIterator[None]:
    """Commits, or rolls back. After a timeout or a cancellation the server may be silent, and a
    rollback would wait on it for ever, so the connection is dropped instead."""
    transaction = connection.transaction()
    try:
        await transaction.start()
        try:
            yield
        except TimeoutError:
            raise
        except Exception:
            if is_open(connection):
                await transaction.rollback()
            raise
        await transaction.commit()
    except (TimeoutError, asyncio.CancelledError):
        drop(connection)
        raise


def is_open(connection: Connection) -> bool:
    try:
        return not connection.is_closed()
    except asyncpg.InterfaceError:  # The pool takes a connection back as soon as it is lost.
        return False


def drop(connection: Connection) -> None:
    """Ends a session at once, and so gives up its locks."""
    if is_open(connection):
        connection.terminate()


async def close_pool(pool: Pool) -> None:
    try:
        await asyncio.wait_for(pool.close(), timeout=5)
    except (TimeoutError, *TRANSIENT_ERRORS):
        pool.terminate()


async def _leave_as_it_is(connection: Connection) -> None:
    """Saves a round trip on each release. Whoever takes a session lock gives it back."""
