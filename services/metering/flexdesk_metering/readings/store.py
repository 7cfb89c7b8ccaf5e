"""Live days are rows; a finished or uploaded day is packed into one.

This is the path of every reading, so it is written in SQL and goes straight to asyncpg.
"""

from collections.abc import Sequence

import asyncpg
import numpy as np

from flexdesk_metering.readings.rules import Rows
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, pack, unpack
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span, minute_number

LOCKS = 64
LOCK_SPACE = 0x4D455452
WORTH_A_SAVEPOINT = 200
INSERT = """insert into readings (power_w, day, meter, minute)
            select power_w, minute / 1440, meter, minute from (
                select unnest($1::text::integer[]), unnest($2::text::integer[]),
                       unnest($3::text::bigint[])
            ) as new (meter, minute, power_w)"""
ON_CLASH = "on conflict (day, meter, minute) do"


async def lock_meters(tx: Tx, meters: Sequence[int] | Integers, *, shared: bool = False) -> None:
    """Locks meters. Adding rows shares the lock; whatever reads in order to write takes it alone.

    Meters share a few locks, so that a batch of a thousand takes no more than `LOCKS`.
    """
    lock = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    stripes = array_text(np.flatnonzero(np.bincount(np.asarray(meters) % LOCKS)).tolist())
    sql = f"select count({lock}($1, stripe)) from unnest($2::text::integer[]) as stripe"
    await tx.connection.execute(sql, LOCK_SPACE, stripes)


async def read(tx: Tx, meter: int, span: Span) -> Integers:
    """An item for every minute of the span, `MISSING` where there is no reading."""
    first, end = minute_number(span.start), minute_number(span.end)
    days = np.arange(first // DAY_MINUTES, (end - 1) // DAY_MINUTES + 1)
    return (await read_days(tx, meter, days)).ravel()[first % DAY_MINUTES :][: end - first]


async def read_days(tx: Tx, meter: int, days: Integers) -> Integers:
    """A row of minutes for each of the days, which must be in order."""
    watts = np.full((len(days), DAY_MINUTES), MISSING)
    # One statement, so that a day that is being packed is seen either before or after.
    for day, packed, minutes, values in await tx.connection.fetch(
        """select day, packed, null as minutes, null from packed_days
           where day = any($2) and meter = $1
           union all
           select day, null, array_agg(minute), array_agg(power_w) from readings
           where day = any($2) and meter = $1 group by day
           order by minutes nulls first""",
        meter,
        days.tolist(),
    ):
        row = watts[np.searchsorted(days, day)]
        if packed:
            row[:] = unpack(packed)
        else:
            row[np.array(minutes) % DAY_MINUTES] = values
    return watts


async def with_readings(tx: Tx, meters: Sequence[int], span: Span) -> set[int]:
    """Those of the meters that have any reading on a day that the span touches."""
    days = range(
        minute_number(span.start) // DAY_MINUTES, minute_number(span.end) // DAY_MINUTES + 1
    )
    found = await tx.connection.fetch(
        """select meter from packed_days where day = any($2) and meter = any($1)
           union select meter from readings where day = any($2) and meter = any($1)""",
        meters,
        list(days),
    )
    return {meter for (meter,) in found}


async def write_days(tx: Tx, meter: int, days: Integers, watts: Integers) -> None:
    """Replaces whole days. The meter must be locked, and not shared."""
    await tx.connection.execute(
        """with unpacked as (delete from readings where day = any($2) and meter = $1)
           insert into packed_days (day, meter, packed) select day, $1, packed
           from unnest($2::integer[], $3::bytea[]) as new (day, packed)
           on conflict (day, meter) do update set packed = excluded.packed""",
        meter,
        days.tolist(),
        [pack(day) for day in watts],
    )


async def packed_values(tx: Tx, rows: Rows) -> Integers:
    """What packed days hold for these minutes. For live readings that is nearly always nothing."""
    days, watts = rows.minutes // DAY_MINUTES, np.full(len(rows), MISSING)
    sql = """select day, meter, packed from packed_days
             where day = any($1) and meter = any($2::text::integer[])"""
    wanted = (days.min() + np.flatnonzero(np.bincount(days - days.min()))).tolist()
    if not await tx.connection.fetchval(
        "select true from packed_days where day = any($1) limit 1", wanted
    ):
        return watts
    for day, meter, packed in await tx.connection.fetch(
        sql, wanted, array_text(rows.meters.tolist())
    ):
        own = slice(*np.searchsorted(rows.meters, [meter, meter + 1]))
        here = own.start + np.flatnonzero(days[own] == day)
        watts[here] = unpack(packed)[rows.minutes[here] % DAY_MINUTES]
    return watts


async def row_values(tx: Tx, rows: Rows, otherwise: Integers) -> Integers:
    watts = otherwise.copy()
    for index, power_w in await tx.connection.fetch(
        """select index - 1, power_w
           from unnest($1::integer[], $2::integer[]) with ordinality
               as wanted (meter, minute, index)
           join readings using (meter, minute) where day = wanted.minute / 1440""",
        rows.meters.tolist(),
        rows.minutes.tolist(),
    ):
        watts[index] = power_w
    return watts


async def add_rows(tx: Tx, rows: Rows, *, replacing: bool = False) -> int:
    """Stores readings, and returns how many. Unless `replacing`, a minute keeps its old row."""
    columns = _columns(rows)
    if len(rows) >= WORTH_A_SAVEPOINT and not replacing:
        # They are nearly always all new, and to look out for a clash would double the work.
        await tx.connection.execute("savepoint adding")
        try:
            return await _count(tx, INSERT, *columns)
        except asyncpg.UniqueViolationError:
            await tx.connection.execute("rollback to adding")
    clash = "update set power_w = excluded.power_w" if replacing else "nothing"
    return await _count(tx, f"{INSERT} {ON_CLASH} {clash}", *columns)


async def add_new_rows(tx: Tx, rows: Rows) -> set[tuple[int, int]]:
    """As `add_rows`, but gives the meter and minute of each that was stored."""
    added = await tx.connection.fetch(
        f"{INSERT} {ON_CLASH} nothing returning meter, minute", *_columns(rows)
    )
    return {(meter, minute) for meter, minute in added}


async def _count(tx: Tx, insert: str, *columns: str) -> int:
    return int((await tx.connection.execute(insert, *columns)).rpartition(" ")[2])


def _columns(rows: Rows) -> list[str]:
    return [array_text(column.tolist()) for column in (rows.meters, rows.minutes, rows.watts)]


async def days_to_pack(tx: Tx, before_day: int) -> list[tuple[int, int]]:
    """The day and the meter of the first thousand days that still have rows.

    It hops along the index, where `distinct` would read every minute.
    """
    sql = """with recursive found as (
                 (select day, meter from readings where day < $1 order by 1, 2 limit 1)
                 union all select following.* from found, lateral (
                     select day, meter from readings
                     where (day, meter) > (found.day, found.meter) and day < $1
                     order by 1, 2 limit 1
                 ) as following
             ) select day, meter from found limit 1000"""
    return [(day, meter) for day, meter in await tx.connection.fetch(sql, before_day)]
