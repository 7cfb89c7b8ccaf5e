"""Background loops that outlive faults."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeVar

from flexdesk_shared import metrics
from flexdesk_shared.logs import log
from flexdesk_shared.transient import is_transient

T = TypeVar("T")

FIRST_PAUSE_S = 0.1
LONGEST_PAUSE_S = 5.0


class _Pulse:
    """When a loop is next expected to come round."""

    def __init__(self) -> None:
        self.due = time.monotonic()

    def overdue_s(self) -> float:
        return max(0.0, time.monotonic() - self.due)


_PULSE: ContextVar[_Pulse | None] = ContextVar("pulse", default=None)


def heartbeat(next_within_s: float = 0) -> None:
    """Shows that the background loop that calls it is alive. One that stops raises an alert."""
    if pulse := _PULSE.get():
        pulse.due = time.monotonic() + next_within_s


class Alarm:
    """Wakes one loop early. A ring while the loop is busy is kept for its next wait."""

    def __init__(self) -> None:
        self._rung = asyncio.Event()

    def ring(self) -> None:
        self._rung.set()

    async def wait(self, seconds: float) -> None:
        """A loop that waits has come round, so this counts as `heartbeat`."""
        heartbeat(seconds)
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._rung.wait()
        self._rung.clear()
        heartbeat()


async def run_together(*loops: Coroutine[object, object, object]) -> None:
    """Runs until one ends or raises, then stops the others."""
    tasks = [asyncio.create_task(loop) for loop in loops]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def run_concurrently(
    items: Iterable[T], do: Callable[[T], Awaitable[None]], at_once: int
) -> None:
    """So that Python works on one item while the database works on another."""
    waiting = iter(items)

    async def work() -> None:
        for item in waiting:
            await do(item)

    for result in await asyncio.gather(*(work() for _ in range(at_once)), return_exceptions=True):
        if result is not None:
            raise result


async def keep_running(service: str, name: str, loop: Callable[[], Awaitable[None]]) -> None:
    """Runs a background loop, in a task of its own, until that is cancelled."""
    pulse = _Pulse()
    _PULSE.set(pulse)
    metrics.LOOP_OVERDUE.labels(service, name).set_function(pulse.overdue_s)
    while not _is_cancelled():
        await retry_until_done(service, name, loop)
        await asyncio.sleep(FIRST_PAUSE_S)


async def retry_until_done(service: str, name: str, work: Callable[[], Awaitable[None]]) -> None:
    """Tries again, after ever longer pauses, until the work returns."""
    pause = FIRST_PAUSE_S
    while True:
        started = time.monotonic()
        try:
            return await work()
        except Exception as error:
            # A driver that is cancelled in the middle of a query may raise a fault of its own.
            if _is_cancelled():
                raise asyncio.CancelledError from error
            metrics.LOOP_FAULTS.labels(service, name).inc()
            unexpected = not is_transient(error)
            log.warning(
                "retrying", service=service, loop=name, fault=repr(error), exc_info=unexpected
            )
        ran_well = time.monotonic() - started > 2 * LONGEST_PAUSE_S
        pause = FIRST_PAUSE_S if ran_well else min(2 * pause, LONGEST_PAUSE_S)
        await asyncio.sleep(pause)


def _is_cancelled() -> bool:
    task = asyncio.current_task()
    return bool(task and task.cancelling())
