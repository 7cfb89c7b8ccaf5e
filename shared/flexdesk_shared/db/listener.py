"""Waits for PostgreSQL's notifications, on one connection for all of a service's channels."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import asyncpg

    OwnConnection = asyncpg.Connection[asyncpg.Record]

Notified = Callable[[str], None]
"""Takes a notification's payload."""


class _Session:
    """A connection, and those who listen on it."""

    def __init__(self, connection: "OwnConnection") -> None:
        self.connection = connection
        self.listening: dict[str, list[Notified]] = {}
        self.lost = asyncio.Event()
        connection.add_termination_listener(lambda _: self.lost.set())

    async def add(self, channel: str, notified: Notified) -> None:
        is_new = channel not in self.listening
        self.listening.setdefault(channel, []).append(notified)
        if is_new:
            try:
                await self.connection.add_listener(channel, self._pass_on)
            except BaseException:
                self.connection.terminate()  # Nobody may believe that it listens there.
                raise

    def remove(self, channel: str, notified: Notified) -> None:
        self.listening[channel].remove(notified)
        if not any(self.listening.values()):
            self.connection.terminate()

    def _pass_on(self, _: object, __: int, channel: str, payload: object) -> None:
        for notified in self.listening[channel]:
            notified(str(payload))


class Listener:
    """Each connection that listens is a server process which every notification has to wake."""

    def __init__(self, connect: Callable[[], Awaitable["OwnConnection"]]) -> None:
        self._connect = connect
        self._session: _Session | None = None
        self._joining = asyncio.Lock()

    async def listen(self, channel: str, notified: Notified) -> None:
        """Calls `notified` at each NOTIFY, until the connection is lost.

        It is called once at the start too, with an empty payload, for whatever was missed.
        """
        async with self._joining:
            if self._session is None or self._session.connection.is_closed():
                self._session = _Session(await self._connect())
            session = self._session
            await session.add(channel, notified)
        try:
            notified("")
            await session.lost.wait()
        finally:
            session.remove(channel, notified)
        raise ConnectionError(f"lost the connection that listens on {channel}")
