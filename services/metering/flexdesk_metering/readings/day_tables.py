"""The table of each day's rows: made a day ahead, sealed when the day closes, dropped once packed.

A row whose day has no table goes in `readings_other`, so nothing depends on any of this being done
in time. The migration `metering_005_day_tables` has the functions that are called here.
"""

from typing import NamedTuple

import asyncpg

from flexdesk_metering.readings import rules
from flexdesk_shared.db.transaction import Database, Tx
from flexdesk_shared.logs import log
from flexdesk_shared.loops import Alarm

LOOK_EVERY_S = 30
TRIES_TO_CATCH_UP = 5

_LIST = """
    select day, exists (select from pg_trigger where tgrelid = tables.oid and tgname = 'sealed'),
           (select true from unpacked_days where day = named.day limit 1) is not null
    from pg_inherits join pg_class as tables on tables.oid = inhrelid,
    lateral (select to_date(substring(relname from '[0-9_]{10}$'), 'YYYY_MM_DD')
                    - date '1970-01-01' as day) as named
    where inhparent = 'readings'::regclass and relname <> 'readings_other' order by day"""


class DayTable(NamedTuple):
    day: int
    sealed: bool
    has_more_to_pack: bool


async def existing(tx: Tx) -> list[DayTable]:
    return [DayTable(*row) for row in await tx.connection.fetch(_LIST)]


async def seal(tx: Tx, day: int) -> None:
    await tx.connection.execute("select seal_day_table($1)", day)


class DayTableKeeper:
    """Makes and drops the tables. That needs `readings` to itself for a moment, so it gives way to
    a backup or a long query, and tries again later. A job would hold up a sandbox meanwhile."""

    def __init__(self, db: Database) -> None:
        self._db = db

    async def run(self) -> None:
        while True:
            if not await self._try():
                log.warning("day tables put off", why="the readings are in use")
            await Alarm().wait(LOOK_EVERY_S)

    async def catch_up(self) -> None:
        for _ in range(TRIES_TO_CATCH_UP):
            if await self._try():
                return

    async def _try(self) -> bool:
        async with self._db.transaction() as tx:
            tables, today = await existing(tx), rules.day_of(tx.now)
        lacking = {today, today + 1}.difference(each.day for each in tables)
        packed = [each.day for each in tables if each.sealed and not each.has_more_to_pack]
        calls = [("select make_day_table($1)", day) for day in sorted(lacking)]
        calls += [("select drop_day_table($1)", day) for day in packed]
        try:
            for sql, day in calls:
                async with self._db.transaction() as tx:
                    await tx.connection.execute(sql, day)
        except asyncpg.LockNotAvailableError:
            return False
        return True
