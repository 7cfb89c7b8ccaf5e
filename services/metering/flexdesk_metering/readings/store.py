"""An open day is rows; a meter's closed day is packed into one.

This is the path of every reading, so it is written in SQL and goes straight to asyncpg. Rows are
indexed by minute, so a meter's are found by a look-up for each minute. `offset 0` keeps PostgreSQL
to that plan, which it would not choose for a day's table while that is new and empty.
"""

from collections.abc import Sequence
from typing import NamedTuple

import asyncpg
import numpy as np
from numpy.typing import NDArray

from flexdesk_metering.readings import stamps
from flexdesk_metering.readings.rules import Rows
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, pack, unpack
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import FOREVER, Span, minute_number

WORTH_A_SAVEPOINT = 200
INSERT = """insert into readings (power_w, day, meter, minute, sender, sent_minute)
            select power_w, minute / 1440, meter, minute, coalesce(sender, $5), $6 from (
                select unnest($1::text::integer[]), unnest($2::text::integer[]),
                       unnest($3::text::bigint[]), unnest($4::text::integer[])
            ) as new (meter, minute, power_w, sender)"""
"""$4 is empty where one sender, $5, sent them all."""
REPLACE = """update set power_w = excluded.power_w, sender = excluded.sender,
                        sent_minute = excluded.sent_minute"""
ON_CLASH = "on conflict (day, minute, meter) do"
ROWS_OF_A_DAY = f"""
    generate_series($1 * 1440, $1 * 1440 + 1439) as minutes (minute),
    lateral (select meter, power_w, {stamps.OF_A_ROW} as stamp from readings
             where day = $1 and minute = minutes.minute and meter = any($2::integer[])
             and meter between $2[1] and $2[cardinality($2)] offset 0) as found"""
"""For a `from` clause. $1 is the day, and $2 the meters in order."""
_DAYS_WITH_ROWS = """select day from unnest($1::integer[]) as wanted (day)
                     where (select true from readings where day = wanted.day limit 1)"""
# One statement, so that a day that is being packed is seen either before or after.
_READ = f"""
    select day, packed, stamps, null as minutes, null, null
    from packed_days where day = any($1) and meter = $2
    union all
    select day, null, null, array_agg(minute), array_agg(power_w),
           array_agg(stamp) filter (where $5)
    from ({_DAYS_WITH_ROWS} offset 0) as days,
    generate_series(greatest(day * 1440, $3), least(day * 1440 + 1439, $4)) as minutes (minute),
    lateral (select power_w, {stamps.OF_A_ROW} as stamp from readings
             where day = days.day and minute = minutes.minute and meter = $2 offset 0) as found
    group by day
    order by minutes nulls first"""


class Days(NamedTuple):
    watts: Integers
    """A row of minutes for each day."""
    stamps: dict[int, Integers]
    """By row, for the days that have anything stored."""


class Values(NamedTuple):
    """What is stored for some minutes."""

    watts: Integers
    stamps: Integers


async def read(tx: Tx, meter: int, span: Span) -> Integers:
    """An item for every minute of the span, `MISSING` where there is no reading."""
    first, end = minute_number(span.start), minute_number(span.end)
    found = await _read(tx, meter, _days_of(span), first, end, stamped=False)
    return found.watts.ravel()[first % DAY_MINUTES :][: end - first]


async def read_stamped(tx: Tx, meter: int, span: Span) -> Values:
    first, end = minute_number(span.start), minute_number(span.end)
    found = await _read(tx, meter, _days_of(span), first, end, stamped=True)
    sent = np.full_like(found.watts, stamps.UNKNOWN)
    for row, own in found.stamps.items():
        sent[row] = own
    wanted = slice(first % DAY_MINUTES, first % DAY_MINUTES + end - first)
    return Values(found.watts.ravel()[wanted], sent.ravel()[wanted])


async def read_days(tx: Tx, meter: int, days: Integers) -> Days:
    """The days must be in order."""
    return await _read(tx, meter, days, 0, minute_number(FOREVER), stamped=True)


async def _read(tx: Tx, meter: int, days: Integers, first: int, end: int, *, stamped: bool) -> Days:
    read = Days(np.full((len(days), DAY_MINUTES), MISSING), {})
    found = await tx.connection.fetch(_READ, days.tolist(), meter, first, end - 1, stamped)
    for day, packed, packed_stamps, minutes, values, row_stamps in found:
        row = int(np.searchsorted(days, day))
        if stamped and row not in read.stamps:
            read.stamps[row] = stamps.unpack(packed_stamps)
        if packed:
            read.watts[row] = unpack(packed)
            continue
        places = np.array(minutes) % DAY_MINUTES
        read.watts[row, places] = values
        if stamped:
            read.stamps[row][places] = row_stamps
    return read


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


async def write_days(
    tx: Tx, meters: Integers, days: Integers, watts: Integers, packed_stamps: Sequence[bytes]
) -> None:
    """Packs each row of `watts` as that meter's day. The meters must be locked."""
    await tx.connection.execute(
        """insert into packed_days (day, meter, packed, stamps)
           select * from unnest($1::integer[], $2::integer[], $3::bytea[], $4::bytea[])
           on conflict (day, meter)
           do update set packed = excluded.packed, stamps = excluded.stamps""",
        days.tolist(),
        meters.tolist(),
        [pack(day) for day in watts],
        packed_stamps,
    )


async def packed_among(tx: Tx, meter: int, days: Integers) -> list[int]:
    sql = "select day from packed_days where day = any($1) and meter = $2"
    return [day for (day,) in await tx.connection.fetch(sql, days.tolist(), meter)]


async def delete_rows(tx: Tx, meter: int, minutes: Integers) -> None:
    days = minutes // DAY_MINUTES
    for (day,) in await tx.connection.fetch(_DAYS_WITH_ROWS, np.unique(days).tolist()):
        sql = "delete from readings where day = $1 and minute = any($2) and meter = $3"
        await tx.connection.execute(sql, day, minutes[days == day].tolist(), meter)


async def packed_values(tx: Tx, rows: Rows) -> Values:
    """What packed days hold for these minutes. For live readings that is nearly always nothing."""
    days = rows.minutes // DAY_MINUTES
    found = Values(np.full(len(rows), MISSING), np.full(len(rows), stamps.UNKNOWN))
    sql = """select day, meter, packed, stamps from packed_days
             where day = any($1) and meter = any($2::text::integer[])"""
    wanted = (days.min() + np.flatnonzero(np.bincount(days - days.min()))).tolist()
    if not await tx.connection.fetchval(
        "select true from packed_days where day = any($1) limit 1", wanted
    ):
        return found
    for day, meter, packed, packed_stamps in await tx.connection.fetch(
        sql, wanted, array_text(rows.meters.tolist())
    ):
        own = slice(*np.searchsorted(rows.meters, [meter, meter + 1]))
        here = own.start + np.flatnonzero(days[own] == day)
        found.watts[here] = unpack(packed)[rows.minutes[here] % DAY_MINUTES]
        found.stamps[here] = stamps.unpack(packed_stamps)[rows.minutes[here] % DAY_MINUTES]
    return found


async def row_values(tx: Tx, rows: Rows, otherwise: Values) -> Values:
    found = Values(otherwise.watts.copy(), otherwise.stamps.copy())
    for index, power_w, stamp in await tx.connection.fetch(
        f"""select index - 1, power_w, stamp
            from unnest($1::integer[], $2::integer[]) with ordinality
                as wanted (meter, minute, index),
            lateral (select power_w, {stamps.OF_A_ROW} as stamp from readings
                     where day = wanted.minute / 1440
                     and minute = wanted.minute and meter = wanted.meter offset 0) as found""",
        rows.meters.tolist(),
        rows.minutes.tolist(),
    ):
        found.watts[index], found.stamps[index] = power_w, stamp
    return found


async def add_rows(tx: Tx, rows: Rows, senders: Sequence[int], *, replacing: bool = False) -> int:
    """Stores readings, and returns how many. Unless `replacing`, a minute keeps its old row.

    `senders` has the sender of each origin, or one for them all.
    """
    values = _values(tx, rows, senders)
    if not replacing and await _added_all_at_once(tx, rows, values):
        return len(rows)
    return await _count(tx, f"{INSERT} {ON_CLASH} {REPLACE if replacing else 'nothing'}", *values)


async def add_new_rows(tx: Tx, rows: Rows, senders: Sequence[int]) -> NDArray[np.bool_]:
    """As `add_rows`, but says of each whether it was stored."""
    values = _values(tx, rows, senders)
    if await _added_all_at_once(tx, rows, values):
        return np.ones(len(rows), bool)
    added = await tx.connection.fetch(
        f"{INSERT} {ON_CLASH} nothing returning meter::bigint << 32 | minute", *values
    )
    if len(added) == len(rows):
        return np.ones(len(rows), bool)
    return np.isin(rows.meters << 32 | rows.minutes, [key for (key,) in added])


async def _added_all_at_once(tx: Tx, rows: Rows, values: Sequence[object]) -> bool:
    """Many rows are nearly always all new, and to look out for a clash would double the work."""
    if len(rows) < WORTH_A_SAVEPOINT:
        return False
    await tx.connection.execute("savepoint adding")
    try:
        await tx.connection.execute(INSERT, *values)
    except asyncpg.UniqueViolationError:
        await tx.connection.execute("rollback to adding")
        return False
    return True


async def _count(tx: Tx, insert: str, *values: object) -> int:
    return int((await tx.connection.execute(insert, *values)).rpartition(" ")[2])


def _values(tx: Tx, rows: Rows, senders: Sequence[int]) -> list[object]:
    each = np.take(senders, rows.origins) if len(senders) > 1 else rows.origins[:0]
    columns = (array_text(c.tolist()) for c in (rows.meters, rows.minutes, rows.watts, each))
    return [*columns, senders[0], minute_number(tx.now)]
