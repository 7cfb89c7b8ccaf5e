"""Connections to one schema."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING

import asyncpg
from pydantic_core import from_json, to_json

if TYPE_CHECKING:
    Pool = asyncpg.Pool[asyncpg.Record]
    Connection = (
        asyncpg.Connection[asyncpg.Record] | asyncpg.pool.PoolConnectionProxy[asyncpg.Record]
    )
else:
    Pool, Connection = asyncpg.Pool, asyncpg.Connection

PASSING_FAULTS = (
    OSError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.TransactionRollbackError,
    asyncpg.ReadOnlySQLTransactionError,
    asyncpg.PostgresSystemError,
    asyncpg.InternalClientError,
)
WAIT_FOR_CONNECTION_S = 30


def is_passing(fault: BaseException) -> bool:
    """Whether the same work may succeed later, as when the database is down or deadlocked."""
    if isinstance(fault, asyncpg.InterfaceError) and not isinstance(fault, ValueError):
        return "closed" in str(fault) or "released" in str(fault)
    if isinstance(fault, RuntimeError):  # From uvloop, for a write as the other end hangs up.
        return "the handler is closed" in str(fault)
    return isinstance(fault, PASSING_FAULTS)


async def open_pool(address: str, schema: str, size: int) -> Pool:
    return await asyncpg.create_pool(
        address,
        min_size=1,
        max_size=size,
        init=_speak_json,
        reset=_leave_as_it_is,
        server_settings={
            "search_path": schema,
            "application_name": f"flexdesk-{schema}",
            "jit": "off",
            # A plan is kept for as long as its connection. One that was made while its table was
            # small must not go on reading the whole of it.
            "enable_seqscan": "off",
        },
    )


async def close_pool(pool: Pool) -> None:
    try:
        await asyncio.wait_for(pool.close(), timeout=5)
    except (TimeoutError, *PASSING_FAULTS):
        pool.terminate()


async def _speak_json(connection: Connection) -> None:
    await connection.set_type_codec(
        "jsonb",
        schema="pg_catalog",
        format="binary",
        encoder=lambda value: b"\x01" + to_json(value),
        decoder=lambda data: from_json(data[1:]),
    )


async def _leave_as_it_is(connection: Connection) -> None:
    """Saves a round trip on each release. Whoever takes a session lock gives it back."""


async def listen(address: str, channel: str, heard: Callable[[], None]) -> None:
    """Calls `heard` at each NOTIFY, until the connection is lost."""
    connection = await asyncpg.connect(address)
    lost = asyncio.Event()
    try:
        connection.add_termination_listener(lambda _: lost.set())
        await connection.add_listener(channel, lambda *_: heard())
        heard()
        await lost.wait()
    finally:
        connection.terminate()
    raise ConnectionError(f"lost the connection that listens on {channel}")
