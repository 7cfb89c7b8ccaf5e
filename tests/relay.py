"""A TCP relay on 127.0.0.1 that can go silent, as a cut cable does: no FIN, and no reset."""

import asyncio
import threading
from contextlib import suppress


class Relay:
    """`target` is a port of 127.0.0.1, or the path of a Unix socket."""

    def __init__(self, target, port=0):
        self.target, self.port = target, port
        self._links = set()

    def __enter__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._flowing, self._era = asyncio.Event(), 0
        self._flowing.set()
        self._server = self._call(asyncio.start_server(self._link, "127.0.0.1", self.port))
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    def __exit__(self, *fault):
        async def close():
            self._server.close()
            for link in self._links:
                link.cancel()
            await asyncio.gather(*self._links, return_exceptions=True)

        self._call(close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def cut(self):
        """Nothing passes either way, on old connections or new ones, and neither end is told."""
        self._loop.call_soon_threadsafe(self._flowing.clear)

    def mend(self, *, old_connections=True):
        """Without `old_connections` they stay silent, as behind a firewall that forgot them."""

        def flow():
            self._era += not old_connections
            self._flowing.set()

        self._loop.call_soon_threadsafe(flow)

    def _call(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _link(self, near_reader, near_writer):
        task, writers = asyncio.current_task(), [near_writer]
        self._links.add(task)
        try:
            with suppress(OSError, asyncio.CancelledError):
                await self._flowing.wait()
                if isinstance(self.target, int):
                    far = await asyncio.open_connection("127.0.0.1", self.target)
                else:
                    far = await asyncio.open_unix_connection(str(self.target))
                writers.append(far[1])
                ways = (near_reader, far[1]), (far[0], near_writer)
                await asyncio.gather(*(self._carry(*way, self._era) for way in ways))
        finally:
            self._links.discard(task)
            for writer in writers:
                writer.close()

    async def _carry(self, reader, writer, era):
        data = True
        while data:
            try:
                data = await reader.read(1 << 16)
            except OSError:
                data = b""
            await self._flowing.wait()
            if era != self._era:
                await asyncio.Future()
            with suppress(OSError):
                if data and not writer.is_closing():
                    writer.write(data)
                    await writer.drain()
        writer.close()
