"""Serves some of the services at one address."""

import asyncio
import gc
import os
import signal
import socket
import sys
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator, Sequence
from concurrent.futures import Future
from contextlib import (
    AbstractAsyncContextManager,
    AsyncExitStack,
    asynccontextmanager,
    contextmanager,
)
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import asyncpg
import uvicorn
import uvloop
from starlette.types import ASGIApp

from flexdesk.hosting.catalogue import PORTAL, service_called
from flexdesk_shared.errors import BadInput, Unavailable
from flexdesk_shared.runtime import Runtime, running
from flexdesk_shared.settings import Settings
from flexdesk_shared.transient import TRANSIENT_ERRORS
from flexdesk_shared.web.app import Gateway, app_for

if TYPE_CHECKING:
    from flexdesk_portal.settings import PortalSettings

T = TypeVar("T")

LOOPBACK = "127.0.0.1"
FINISH_WITHIN_S = 10


@dataclass(frozen=True)
class Serving:
    url: str
    runtimes: dict[str, Runtime]
    loop: asyncio.AbstractEventLoop

    def call(self, work: Coroutine[Any, Any, T]) -> T:
        """Runs something on the services' event loop, from another thread."""
        return asyncio.run_coroutine_threadsafe(work, self.loop).result()


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leaves signals to whoever started the server, so that the services close in order."""
        yield


def listening_socket(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise BadInput(f"cannot listen there: {cause}", where=f"{host}:{port}") from error


@asynccontextmanager
async def database_needed() -> AsyncIterator[None]:
    try:
        yield
    except asyncpg.ClientConfigurationError as error:
        raise BadInput(f"not a PostgreSQL address: {error}", where="database") from error
    except (
        *TRANSIENT_ERRORS,
        asyncpg.InvalidAuthorizationSpecificationError,
        asyncpg.InvalidCatalogNameError,
    ) as error:
        raise Unavailable(f"cannot open the database: {error}") from error


@asynccontextmanager
async def serving(
    names: Sequence[str], settings: "Settings | PortalSettings", listener: socket.socket
) -> AsyncIterator[Serving]:
    """Serves the named services until the block ends.

    The portal alone takes its own settings. Beside services, it calls them at this address.
    """
    host, port = listener.getsockname()[:2]
    async with AsyncExitStack() as stack:
        apps: dict[str, ASGIApp] = {}
        runtimes = {}
        for name in names:
            if name == PORTAL:
                apps[name] = await stack.enter_async_context(_portal(settings, host, port))
                continue
            assert isinstance(settings, Settings), "a service needs a database"
            service = service_called(name)
            async with database_needed():
                runtimes[name] = await stack.enter_async_context(running(service, settings))
            apps[name] = app_for(runtimes[name])
        config = uvicorn.Config(
            Gateway(apps),
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=FINISH_WITHIN_S,
        )
        server = _Server(config)
        task = asyncio.create_task(server.serve([listener]))
        try:
            yield Serving(_url(host, port), runtimes, asyncio.get_running_loop())
        finally:
            server.should_exit = True
            await task


def _portal(
    settings: "Settings | PortalSettings", host: str, port: int
) -> AbstractAsyncContextManager[ASGIApp]:
    from flexdesk_portal.app import opened
    from flexdesk_portal.settings import PortalSettings

    if isinstance(settings, Settings):
        own = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
        settings = PortalSettings.given(services_url=_url(own, port))
    return opened(settings)


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def tune_the_interpreter() -> None:
    """Makes garbage collection cheaper, in a process that will now do nothing but serve."""
    # What has been made so far lives for good, and a collection need not look at it.
    gc.freeze()
    gc.set_threshold(50_000)
    # A thread that is reading a file or clearing a market keeps the loop waiting less.
    sys.setswitchinterval(0.001)


def serve_until_stopped(
    names: Sequence[str],
    settings: "Settings | PortalSettings",
    listener: socket.socket,
    ready: Callable[[Serving], Awaitable[None]],
) -> None:
    async def serve() -> None:
        stop = asyncio.Event()
        async with serving(names, settings, listener) as platform:
            for number in (signal.SIGINT, signal.SIGTERM):
                platform.loop.add_signal_handler(number, stop.set)
            await ready(platform)
            tune_the_interpreter()
            await stop.wait()

    uvloop.run(serve())


@contextmanager
def serving_in_a_thread(
    names: Sequence[str],
    settings: "Settings | PortalSettings",
    listener: socket.socket | None = None,
) -> Iterator[Serving]:
    """Serves from another thread.

    On a free port of the loopback address, unless it is given a socket.
    """
    started: Future[Serving] = Future()
    stop: Future[None] = Future()

    async def serve() -> None:
        try:
            async with serving(
                names, settings, listener or listening_socket(LOOPBACK, 0)
            ) as platform:
                started.set_result(platform)
                await asyncio.wrap_future(stop)
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    thread = threading.Thread(target=lambda: uvloop.run(serve()), name="flexdesk", daemon=True)
    thread.start()
    try:
        yield started.result()
    finally:
        stop.set_result(None)
        thread.join()
