"""The one clock. It is the system's, except in a sandbox, where it is kept in the database."""

from dataclasses import dataclass
from datetime import UTC, datetime

from flexdesk_shared.db.pool import Connection
from flexdesk_shared.errors import NotAllowed
from flexdesk_shared.gbtime import iso


def real_time() -> datetime:
    """For what the outside world checks by its own clock: tokens and signatures."""
    return datetime.now(UTC)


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
        await connection.execute("select from platform for update")
        now = await self._moved_to(connection)
        if now and to < now:
            raise NotAllowed(f"the clock stands at {iso(now)} and cannot go back", where="now")
        await connection.execute(
            "update platform set clock = $1, running_since = case when $2 then now() end",
            to,
            running,
        )

    @staticmethod
    async def _moved_to(connection: Connection) -> datetime | None:
        moment: datetime | None = await connection.fetchval(
            "select clock + coalesce(clock_timestamp() - running_since, '0') from platform"
        )
        return moment


async def mark_database(connection: Connection, *, sandbox: bool) -> None:
    """Marks a new schema as sandbox or live, and refuses to open one as the other."""
    await connection.execute(
        "insert into platform (sandbox) values ($1) on conflict do nothing", sandbox
    )
    if await connection.fetchval("select sandbox from platform") != sandbox:
        made, remedy = ("live", "leave out") if sandbox else ("as a sandbox", "pass")
        raise NotAllowed(f"this database was made {made}, which never changes; {remedy} --sandbox")
