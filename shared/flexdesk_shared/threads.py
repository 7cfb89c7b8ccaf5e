"""Files are read off the event loop, and only a few at once, since each can take much memory."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import ParamSpec, TypeVar

from flexdesk_shared import limits

P = ParamSpec("P")
T = TypeVar("T")

_READERS = ThreadPoolExecutor(limits.FILES_READ_AT_ONCE, "flexdesk-files")


async def run_file_reader(read: Callable[P, T], *args: P.args, **named: P.kwargs) -> T:
    work = partial(read, *args, **named)
    context = contextvars.copy_context()
    return await asyncio.get_running_loop().run_in_executor(_READERS, context.run, work)
