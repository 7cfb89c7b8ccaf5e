"""HTTP for making load, which costs so little that the server is what gets measured."""

import asyncio
import json
import re
import time
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from typing import Any, Self

from benchmarks.figures import check

LENGTH = re.compile(rb"content-length: *([0-9]+)", re.IGNORECASE)


def request(method: str, path: str, body: object = b"", token: str = "") -> bytes:
    data = body if isinstance(body, bytes) else json.dumps(body, default=str).encode()
    kind = "text/csv" if isinstance(body, bytes) else "application/json"
    return (
        f"{method} {path} HTTP/1.1\r\nhost: 127.0.0.1\r\nauthorization: Bearer {token}\r\n"
        f"content-type: {kind}\r\ncontent-length: {len(data)}\r\n\r\n"
    ).encode() + data


async def _read(reader: asyncio.StreamReader) -> tuple[bytes, bytes]:
    head = await reader.readuntil(b"\r\n\r\n")
    length = LENGTH.search(head)
    return head, await reader.readexactly(int(length[1])) if length else b""


class Line:
    """One connection, kept alive."""

    def __init__(self, port: int) -> None:
        self._port = port

    async def __aenter__(self) -> Self:
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port)
        return self

    async def __aexit__(self, *fault: object) -> None:
        self._writer.close()

    async def send(self, whole_request: bytes) -> bytes:
        self._writer.write(whole_request)
        head, body = await _read(self._reader)
        if head[9:10] != b"2":
            check(False, f"{whole_request[:80]!r} was answered {head[:30]!r} {body[:500]!r}")
        return body


async def ask(port: int, method: str, path: str, body: object = b"", token: str = "") -> Any:
    async with Line(port) as line:
        return json.loads(await line.send(request(method, path, body, token)) or "null")


async def send_all(port: int, requests: Iterable[bytes], clients: int) -> list[bytes]:
    """Each client sends the next request as soon as it has its answer."""
    waiting, answers = iter(requests), []

    async def client() -> None:
        async with Line(port) as line:
            for each in waiting:
                answers.append(await line.send(each))

    await asyncio.gather(*(client() for _ in range(clients)))
    return answers


class Endpoints:
    """Participants' webhook endpoints, which note when each request came."""

    def __init__(self, answer_s: float) -> None:
        self.url = ""
        self._answer_s = answer_s
        self._open: set[asyncio.StreamWriter] = set()
        self._heard: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

    async def hear(self, count: int) -> tuple[float, list[bytes]]:
        """When the last of the next `count` came, and their bodies."""
        async with asyncio.timeout(60):
            heard = [await self._heard.get() for _ in range(count)]
        return heard[-1][0], [body for _, body in heard]

    def forget(self) -> None:
        while not self._heard.empty():
            self._heard.get_nowait()

    def hang_up(self) -> None:
        while self._open:
            self._open.pop().close()

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._open.add(writer)
        try:
            while True:
                _, body = await _read(reader)
                self._heard.put_nowait((time.perf_counter(), body))
                if self._answer_s:
                    await asyncio.sleep(self._answer_s)
                writer.write(b"HTTP/1.1 204 No Content\r\n\r\n")
        except (asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError):
            writer.close()


@asynccontextmanager
async def endpoints(answer_s: float = 0) -> AsyncIterator[Endpoints]:
    made = Endpoints(answer_s)
    server = await asyncio.start_server(made.serve, "127.0.0.1", 0, backlog=4096)
    made.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    try:
        yield made
    finally:
        server.close()
