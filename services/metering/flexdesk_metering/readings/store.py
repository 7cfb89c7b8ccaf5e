"""An open day is rows; a meter's closed day is packed into one.

This is the path of every reading, so it is written in SQL and goes straight to asyncpg. Rows are
indexed by minute, so a meter's are found by a look-up for each minute. `offset 0` keeps PostgreSQL
to that plan, which it would not choose for a day's table while that is new and empty.
"""

from collections.abc import Sequence

import asyncpg
import numpy as np
from numpy.typing import NDArray

from flexdesk_metering.readings.rules import Rows
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, pack, unpack
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import FOREVER, Span, minute_number

WORTH_A_SAVEPOINT = 200
INSERT = """insert into readings (power_w, day, meter, minute)
            select power_w, minute / 1440, meter, minute from (
                select unnest($1::text::integer[]), unnest($2::text::integer[]),
                       unnest($3::text::bigint[])
            ) as new (meter, minute, power_w)"""
ON_CLASH = "on conflict (day, minute, meter) do"
ROWS_OF_A_DAY = """
    generate_series($1 * 1440, $1 * 1440 + 1439) as minutes (minute),
    lateral (select meter, power_w from readings
             where day = $1 and minute = minutes.minute and meter = any($2::integer[])
             and meter between $2[1] and $2[cardinality($2)] offset 0) as found"""
"""For a `from` clause. $1 is the day, and $2 the meters in order."""
_DAYS_WITH_ROWS = """select day from unnest($1::integer[]) as wanted (day)
                     where (select true from readings where day = wanted.day limit 1)"""
# One statement, so that a day that is being packed is seen either before or after.
_READ = f"""
    select day, packed, null as minutes, null from packed_days where day = any($1) and meter = $2
    union all
    select day, null, array_agg(minute), array_agg(power_w)
    from ({_DAYS_WITH_ROWS} offset 0) as days,
    generate_series(greatest(day * 1440, $3), least(day * 1440 + 1439, $4)) as minutes (minute),
    lateral (select power_w from readings
             where day = days.day and minute = minutes.minute and meter = $2 offset 0) as found
    group by day
    order by minutes nulls first"""


async def read(tx: Tx, meter: int, span: Span) -> Integers:
    """An item for every minute of the span, `MISSING` where there is no reading."""
    first, end = minute_number(span.start), minute_number(span.end)
    watts = await _read(tx, meter, _days_of(span), first, end)
    return watts.ravel()[first % DAY_MINUTES :][: end - first]


async def read_days(tx: Tx, meter: int, days: Integers) -> Integers:
    """A row of minutes for each of the days, which must be in order."""
    return await _read(tx, meter, days, 0, minute_number(FOREVER))


async def _read(tx: Tx, meter: int, days: Integers, first: int, end: int) -> Integers:
    watts = np.full((len(days), DAY_MINUTES), MISSING)
    found = await tx.connection.fetch(_READ, days.tolist(), meter, first, end - 1)
    for day, packed, minutes, values in found:
        row = watts[np.searchsorted(days, day)]
        if packed:
            row[:] = unpack(packed)
        else:
            row[np.array(minutes) % DAY_MINUTES] = values
    return watts


def _days_of(span: Span) -> Integers:
    first, last = minute_number(span.start), minute_number(span.end) - 1
    return np.arange(first // DAY_MINUTES, last // DAY_MINUTES + 1)


async def with_readings(tx: Tx, meters: Sequence[int], span: Span) -> set[int]:
    """Those of the meters that have any reading on a day that the span touches."""
    days, found = _days_of(span).tolist(), set[int]()
    # Rows first, so that a day that is being packed cannot be missed in both places.
    for (day,) in await tx.connection.fetch(_DAYS_WITH_ROWS, days):
        sql, others = f"select distinct meter from {ROWS_OF_A_DAY}", sorted(set(meters) - found)
        found.update(meter for (meter,) in await tx.connection.fetch(sql, day, others))
    sql = "select distinct meter from packed_days where day = any($1) and meter = any($2)"
    return found.union(meter for (meter,) in await tx.connection.fetch(sql, days, meters))


async def write_days(tx: Tx, meters: Integers, days: Integers, watts: Integers) -> None:
    """Packs each row of `watts` as that meter's day. The meters must be locked."""
    await tx.connection.execute(
        """insert into packed_days (day, meter, packed)
           select * from unnest($1::integer[], $2::integer[], $3::bytea[])
           on conflict (day, meter) do update set packed = excluded.packed""",
        days.tolist(),
        meters.tolist(),
        [pack(day) for day in watts],
    )


async def packed_among(tx: Tx, meter: int, days: Integers) -> list[int]:
    sql = "select day from packed_days where day = any($1) and meter = $2"
    return [day for (day,) in await tx.connection.fetch(sql, days.tolist(), meter)]


async def delete_rows(tx: Tx, meter: int, minutes: Integers) -> None:
    days = minutes // DAY_MINUTES
    for (day,) in await tx.connection.fetch(_DAYS_WITH_ROWS, np.unique(days).tolist()):
        sql = "delete from readings where day = $1 and minute = any($2) and meter = $3"
        await tx.connection.execute(sql, day, minutes[days == day].tolist(), meter)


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
               as wanted (meter, minute, index),
           lateral (select power_w from readings where day = wanted.minute / 1440
                    and minute = wanted.minute and meter = wanted.meter offset 0) as found""",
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


async def add_new_rows(tx: Tx, rows: Rows) -> NDArray[np.bool_]:
    """As `add_rows`, but says of each whether it was stored."""
    added = await tx.connection.fetch(
        f"{INSERT} {ON_CLASH} nothing returning meter::bigint << 32 | minute", *_columns(rows)
    )
    if len(added) == len(rows):
        return np.ones(len(rows), bool)
    return np.isin(rows.meters << 32 | rows.minutes, [key for (key,) in added])


async def _count(tx: Tx, insert: str, *columns: str) -> int:
    return int((await tx.connection.execute(insert, *columns)).rpartition(" ")[2])


def _columns(rows: Rows) -> list[str]:
    return [array_text(column.tolist()) for column in (rows.meters, rows.minutes, rows.watts)]
