"""Notes of the live readings that have come, since they do not wait to make a measurement due."""

from datetime import timedelta

from flexdesk_metering.readings.rules import Rows
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span

MOST_TAKEN = 1000
CLOCKS_MAY_DIFFER = timedelta(minutes=1)

# The first test is for a whole batch, and nearly always settles it. `offset 0` keeps it first.
_TAKE = f"""
    with taken as (
        delete from arrivals
        where id = any(array(select id from arrivals order by id limit {MOST_TAKEN}))
        returning meters as numbers, start, "end")
    select distinct found.unit, late.start, late."end"
    from (select * from taken
          where (select true from measurements where "end" > taken.start and "end" <= $1 limit 1)
          offset 0) as late,
    lateral (select unit from meters where number = any(late.numbers) offset 0) as found
    where (select true from measurements
           where unit = found.unit and "end" > late.start and "end" <= $1 and start < late."end"
           limit 1)"""


async def add(tx: Tx, rows: Rows) -> None:
    span = rows.span
    await tx.connection.execute(
        """insert into arrivals (meters, start, "end") values ($1::text::integer[], $2, $3)""",
        array_text(rows.meters.tolist()),
        span.start,
        span.end,
    )


async def any_waiting(tx: Tx) -> bool:
    return await tx.connection.fetchval("select min(id) from arrivals") is not None


async def take(tx: Tx) -> list[tuple[str, Span]]:
    """Deletes the oldest notes. Returns each unit and span among them that lies in something which
    has ended, and so may have been measured, or be being measured now."""
    found = await tx.connection.fetch(_TAKE, tx.now + CLOCKS_MAY_DIFFER)
    return [(unit, Span(start, end)) for unit, start, end in found]
