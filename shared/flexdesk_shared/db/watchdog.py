"""Ends the sessions of a replica that has gone silent, so that its locks pass to another.

TCP keepalives are not enough: a paused process's kernel answers them, and so does a pooler. So
each replica asks the database a question every few seconds. That shows that it is alive, ends the
sessions of any replica that is not, and tells it which of its own sessions the server has lost.
"""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flexdesk_shared import metrics
from flexdesk_shared.db.pool import Connector, OwnConnection, open_session
from flexdesk_shared.logs import log
from flexdesk_shared.transient import is_transient

CHECKS_PER_SILENCE = 5
CHECK = """
    with sessions as (
        select pid, application_name,
               max(state_change) over (partition by application_name) as last_seen
        from pg_stat_activity
        where datname = current_database() and usename = session_user
        and application_name like 'flexdesk-%/%')
    select array(select pid from sessions) as known,
           array(select application_name from sessions
                 where case when last_seen < now() - make_interval(secs => $1)
                       then pg_terminate_backend(pid) end) as ended"""


class Watchdog:
    """Runs in a thread of its own, so that a replica that is merely busy is not taken for dead."""

    def __init__(self, connector: Connector, service: str, silence_s: float) -> None:
        self._connector = connector
        self._service = service
        self._silence_s = silence_s
        self._services_loop = asyncio.get_running_loop()
        self._connection: OwnConnection | None = None

    @contextmanager
    def running(self) -> Iterator[None]:
        loop = asyncio.new_event_loop()
        task = loop.create_task(self._watch())

        def run() -> None:
            with asyncio.Runner(loop_factory=lambda: loop) as runner:
                runner.run(asyncio.wait([task]))

        thread = threading.Thread(target=run, name=f"watchdog-{self._service}", daemon=True)
        thread.start()
        try:
            yield
        finally:
            loop.call_soon_threadsafe(task.cancel)
            thread.join(timeout=5)

    async def _watch(self) -> None:
        try:
            while True:
                try:
                    async with asyncio.timeout(self._silence_s):
                        await self._check()
                except Exception as error:
                    self._recover_from(error)
                await asyncio.sleep(self._silence_s / CHECKS_PER_SILENCE)
        finally:
            self._disconnect()

    async def _check(self) -> None:
        if self._connection is None:
            named = {"application_name": self._connector.session_name}
            self._connection, _ = await open_session(self._connector.address, named)
        ours = self._connector.server_pids
        ((known, ended),) = await self._connection.fetch(CHECK, self._silence_s)
        if lost := ours.difference(known):
            self._services_loop.call_soon_threadsafe(self._connector.abandon, lost)
        if ended:
            log.warning("ended a silent replica's sessions", service=self._service, names=ended)
            metrics.SESSIONS_ENDED.labels(self._service).inc(len(ended))

    def _recover_from(self, error: Exception) -> None:
        self._disconnect()
        unexpected = not is_transient(error)
        log.warning("no heartbeat", service=self._service, fault=repr(error), exc_info=unexpected)
        if isinstance(error, TimeoutError):
            self._connector.rename()
            ours = self._connector.server_pids
            self._services_loop.call_soon_threadsafe(self._connector.abandon, ours)

    def _disconnect(self) -> None:
        if self._connection:
            self._connection.terminate()
            self._connection = None
