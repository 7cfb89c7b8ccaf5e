"""The one clock. It is the system's, except in a sandbox, where it is kept in the database."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from flexdesk_shared.clock import real_time
from flexdesk_shared.db.compiler import to_sql
from flexdesk_shared.db.inserts import insert_if_new
from flexdesk_shared.db.pool import Connection
from flexdesk_shared.db.tables import platform
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import iso

_row = platform.c
_ELAPSED = sa.func.coalesce(sa.func.clock_timestamp() - _row.running_since, sa.text("'0'"))
_MOVED_TO = to_sql(sa.select(_row.clock + _ELAPSED))


@dataclass(frozen=True)
class Clock:
    sandbox: bool

    async def now(self, connection: Connection) -> datetime:
        moved = await self._moved_to(connection) if self.sandbox else None
        return moved or real_time()

    async def move(self, connection: Connection, to: datetime, *, running: bool) -> None:
        """The first move may go anywhere. After it, time only goes forward."""
        if not self.sandbox:
            raise NotAllowed("this platform is live, and only a sandbox's clock can be moved")
        await connection.execute(*to_sql(sa.select(platform).with_for_update()))
        now = await self._moved_to(connection)
        if now and to < now:
            raise NotAllowed(f"the clock stands at {iso(now)} and cannot go back", where="now")
        moved = sa.update(platform).values(
            clock=to, running_since=sa.func.now() if running else None
        )
        await connection.execute(*to_sql(moved))

    @staticmethod
    async def _moved_to(connection: Connection) -> datetime | None:
        moment: datetime | None = await connection.fetchval(*_MOVED_TO)
        return moment


async def mark_database(connection: Connection, *, sandbox: bool) -> None:
    """Marks a new schema as sandbox or live, and refuses to open one as the other."""
    await connection.execute(*to_sql(insert_if_new(platform), {"sandbox": sandbox}))
    if await connection.fetchval(*to_sql(sa.select(_row.sandbox))) != sandbox:
        made, remedy = ("live", "leave out") if sandbox else ("as a sandbox", "pass")
        raise NotAllowed(f"this database was made {made}, which never changes; {remedy} --sandbox")
