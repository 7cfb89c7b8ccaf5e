"""Tells a handler that is working through a long batch from one that is stuck."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from contextvars import ContextVar

from flexdesk_shared import loops

_PROGRESS: ContextVar[asyncio.Event | None] = ContextVar("progress", default=None)


def report() -> None:
    """A handler calls this whenever it has dealt with some of its records."""
    loops.heartbeat()
    if progress := _PROGRESS.get():
        progress.set()


async def watched(
    work: Callable[[], Awaitable[None]],
    stuck_after_s: float,
    on_stuck: Callable[[], Awaitable[None]],
) -> bool:
    """Does the work to its end, and says whether it was stuck on the way."""
    progress, stuck = asyncio.Event(), False

    async def do() -> None:
        _PROGRESS.set(progress)
        await work()

    async def watch() -> None:
        nonlocal stuck
        with suppress(TimeoutError):
            while True:
                async with asyncio.timeout(stuck_after_s):
                    await progress.wait()
                progress.clear()
        stuck = True
        await on_stuck()
        await asyncio.Future()

    await loops.run_together(do(), watch())
    return stuck
