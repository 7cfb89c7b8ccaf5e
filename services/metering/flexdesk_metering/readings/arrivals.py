"""Notes of the live readings that have come, since they do not wait to make a measurement due."""

from collections import defaultdict
from datetime import timedelta

import numpy as np

from flexdesk_metering.readings.rules import Rows
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.transaction import Tx

MOST_TAKEN = 1000
CLOCKS_MAY_DIFFER = timedelta(minutes=1)

# The first test is for a whole batch, and nearly always settles it. `offset 0` keeps it first.
_TAKE = f"""
    with taken as (
        delete from arrivals
        where id = any(array(select id from arrivals order by id limit {MOST_TAKEN}))
        returning meters as numbers, minutes, start, "end")
    select found.unit, array(select coalesce(late.minutes[at], extract(epoch from late.start) / 60)
                             from unnest(array_positions(late.numbers, found.number)) as at
                       )::integer[]
    from (select * from taken
          where (select true from measurements where "end" > taken.start and "end" <= $1 limit 1)
          offset 0) as late,
    lateral (select unit, number from meters where number = any(late.numbers) offset 0) as found
    where (select true from measurements
           where unit = found.unit and "end" > late.start and "end" <= $1 and start < late."end"
           limit 1)"""


async def add(tx: Tx, rows: Rows) -> None:
    span = rows.span
    await tx.connection.execute(
        """insert into arrivals (meters, minutes, start, "end")
           values ($1::text::integer[], $2::text::integer[], $3, $4)""",
        array_text(rows.meters.tolist()),
        array_text(rows.minutes.tolist()) if span.minutes > 1 else None,
        span.start,
        span.end,
    )


async def any_waiting(tx: Tx) -> bool:
    return await tx.connection.fetchval("select min(id) from arrivals") is not None


async def take(tx: Tx) -> dict[str, Integers]:
    """Deletes the oldest notes. Returns each unit's minutes among them, if they lie in something
    which has ended, and so may have been measured, or be being measured now."""
    found = defaultdict[str, list[int]](list)
    for unit, minutes in await tx.connection.fetch(_TAKE, tx.now + CLOCKS_MAY_DIFFER):
        found[unit] += minutes
    return {unit: np.unique(minutes) for unit, minutes in found.items()}
