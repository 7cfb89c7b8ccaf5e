"""The queries that find closed days' rows, and take them to be packed. Lock the meters first."""

from typing import NamedTuple

import numpy as np

from flexdesk_metering.readings import stamps
from flexdesk_metering.readings.series import DAY_MINUTES, MISSING, unpack
from flexdesk_metering.readings.store import ROWS_OF_A_DAY, Values
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.transaction import Tx

MOST_LISTED = 5000

# One value that numpy can read as it is, where a list would take Python a step for each row.
_AS_BYTES = (
    "string_agg(int4send(meter) || int4send(minute) || int8send(power_w) || int8send(stamp), '')"
)
_LAYOUT = np.dtype([("meter", ">i4"), ("minute", ">i4"), ("power_w", ">i8"), ("stamp", ">i8")])


class Taken(NamedTuple):
    """Rows as columns, in no order."""

    meters: Integers
    minutes: Integers
    watts: Integers
    stamps: Integers


async def unpacked_days(tx: Tx) -> list[tuple[int, int]]:
    """The day and the meter of the first of those that wait in sealed tables."""
    sql = f"select day, meter from unpacked_days order by day, meter limit {MOST_LISTED}"
    return [(day, meter) for day, meter in await tx.connection.fetch(sql)]


async def take_from_day_table(tx: Tx, day: int, meters: list[int]) -> Taken:
    """The rows of those that still wait. They stay in their table, until it is dropped."""
    waiting = await tx.connection.fetch(
        "delete from unpacked_days where day = $1 and meter = any($2) returning meter", day, meters
    )
    sql = f"select {_AS_BYTES} from {ROWS_OF_A_DAY}"
    return _rows(await tx.connection.fetchval(sql, day, sorted(meter for (meter,) in waiting)))


async def other_days(tx: Tx, before_day: int) -> list[tuple[int, int]]:
    """As `unpacked_days`, for the rows of days that have no table.

    It hops along the index, where `distinct` would read every minute.
    """
    sql = f"""with recursive found as (
                  (select day, meter from readings_other where day < $1 order by 1, 2 limit 1)
                  union all select following.* from found, lateral (
                      select day, meter from readings_other
                      where (day, meter) > (found.day, found.meter) and day < $1
                      order by 1, 2 limit 1
                  ) as following
              ) select day, meter from found limit {MOST_LISTED}"""
    return [(day, meter) for day, meter in await tx.connection.fetch(sql, before_day)]


async def take_from_other_days(tx: Tx, day: int, meters: list[int]) -> Taken:
    sql = f"""with taken as (delete from readings_other where day = $1 and meter = any($2)
                             returning meter, minute, power_w, {stamps.OF_A_ROW} as stamp)
              select {_AS_BYTES} from taken"""
    return _rows(await tx.connection.fetchval(sql, day, meters))


def _rows(data: bytes | None) -> Taken:
    found = np.frombuffer(data or b"", _LAYOUT)
    return Taken(*(found[name].astype(np.int64) for name in _LAYOUT.names or ()))


async def packed(tx: Tx, day: int, meters: Integers) -> Values:
    """What is packed already: a row of minutes for each of the meters, which must be in order."""
    shape = len(meters), DAY_MINUTES
    found = Values(np.full(shape, MISSING), np.full(shape, stamps.UNKNOWN))
    sql = "select meter, packed, stamps from packed_days where day = $1 and meter = any($2)"
    for meter, data, packed_stamps in await tx.connection.fetch(sql, day, meters.tolist()):
        row = np.searchsorted(meters, meter)
        found.watts[row], found.stamps[row] = unpack(data), stamps.unpack(packed_stamps)
    return found
