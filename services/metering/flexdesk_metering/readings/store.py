"""Live days are rows; a finished or uploaded day is packed into one."""

from collections.abc import Collection, Iterable

import numpy as np

from flexdesk_metering.readings.models import Correction, Meter, Sender
from flexdesk_metering.readings.rules import Rows
from flexdesk_metering.readings.series import (
    DAY_MINUTES,
    MISSING,
    Integers,
    pack,
    unpack,
    with_nulls,
)
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span, minute_number

LOCKS = 64
LOCK_SPACE = 0x4D455452
INSERT = """insert into readings select power_w, minute / 1440, meter, minute
            from unnest($1::integer[], $2::integer[], $3::bigint[]) as new (meter, minute, power_w)
            on conflict (day, meter, minute) do"""


async def hold(tx: Tx, meters: Iterable[int], *, shared: bool = False) -> None:
    """Adding rows shares a meter; whatever reads its readings in order to write holds it alone.

    Meters share a few locks, so that a batch of a thousand takes no more than `LOCKS`.
    """
    lock = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    stripes = sorted({number % LOCKS for number in meters})
    await tx.run(
        f"select {lock}($1, stripe) from unnest($2::integer[]) stripe", LOCK_SPACE, stripes
    )


async def save_meter(tx: Tx, unit: str, participant: str, reading_minutes: int) -> None:
    sql = """insert into meters (unit, participant, reading_minutes) values ($1, $2, $3)
             on conflict (unit) do update set reading_minutes = $3"""
    await tx.run(sql, unit, participant, reading_minutes)


async def meters(tx: Tx, units: Collection[str]) -> dict[str, Meter]:
    sql = "select number, unit, participant, reading_minutes from meters where unit = any($1)"
    return {meter.unit: meter for meter in map(Meter._make, await tx.rows(sql, list(units)))}


async def meter(tx: Tx, unit: str) -> Meter | None:
    return (await meters(tx, [unit])).get(unit)


async def read(tx: Tx, meter: int, span: Span) -> Integers:
    """An item for every minute of the span, `MISSING` where there is no reading."""
    first, end = minute_number(span.start), minute_number(span.end)
    days = np.arange(first // DAY_MINUTES, (end - 1) // DAY_MINUTES + 1)
    return (await read_days(tx, meter, days)).ravel()[first % DAY_MINUTES :][: end - first]


async def read_days(tx: Tx, meter: int, days: Integers) -> Integers:
    """A row of minutes for each of the days, which must be in order."""
    watts = np.full((len(days), DAY_MINUTES), MISSING)
    # One statement, so that a day that is being packed is seen either before or after.
    for day, packed, minutes, values in await tx.rows(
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


async def write_days(tx: Tx, meter: int, days: Integers, watts: Integers) -> None:
    """Replaces whole days. The meter must be held alone."""
    await tx.run(
        """with unpacked as (delete from readings where day = any($2) and meter = $1)
           insert into packed_days select day, $1, packed
           from unnest($2::integer[], $3::bytea[]) as new (day, packed)
           on conflict (day, meter) do update set packed = excluded.packed""",
        meter,
        days.tolist(),
        [pack(day) for day in watts],
    )


async def packed_values(tx: Tx, rows: Rows) -> Integers:
    """What packed days hold for these minutes. For live readings that is nearly always nothing."""
    days, watts = rows.minutes // DAY_MINUTES, np.full(len(rows), MISSING)
    for day, meter, packed in await tx.rows(
        "select day, meter, packed from packed_days where day = any($1) and meter = any($2)",
        np.unique(days).tolist(),
        np.unique(rows.meters).tolist(),
    ):
        own = slice(*np.searchsorted(rows.meters, [meter, meter + 1]))
        here = own.start + np.flatnonzero(days[own] == day)
        watts[here] = unpack(packed)[rows.minutes[here] % DAY_MINUTES]
    return watts


async def row_values(tx: Tx, rows: Rows, otherwise: Integers) -> Integers:
    watts = otherwise.copy()
    for index, power_w in await tx.rows(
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
    """How many were stored. Unless `replacing`, a minute that has a row keeps it."""
    clash = "update set power_w = excluded.power_w" if replacing else "nothing"
    return await tx.run(f"{INSERT} {clash}", *_columns(rows))


async def add_new_rows(tx: Tx, rows: Rows) -> set[tuple[int, int]]:
    """As `add_rows`, but gives the meter and minute of each that was stored."""
    added = await tx.rows(f"{INSERT} nothing returning meter, minute", *_columns(rows))
    return {(meter, minute) for meter, minute in added}


def _columns(rows: Rows) -> list[list[int]]:
    return [column.tolist() for column in (rows.meters, rows.minutes, rows.watts)]


async def days_to_pack(tx: Tx, before_day: int) -> list[tuple[int, int]]:
    """The first thousand. It hops along the index, where `distinct` would read every minute."""
    sql = """with recursive found as (
                 (select day, meter from readings where day < $1 order by 1, 2 limit 1)
                 union all select following.* from found, lateral (
                     select day, meter from readings
                     where (day, meter) > (found.day, found.meter) and day < $1
                     order by 1, 2 limit 1
                 ) as following
             ) select * from found limit 1000"""
    return [(day, meter) for day, meter in await tx.rows(sql, before_day)]


async def add_correction(
    tx: Tx, meter: Meter, sender: Sender, minutes: Integers, old_w: Integers, new_w: Integers
) -> int:
    """Returns its number, which is higher than that of any before it."""
    number: int = await tx.value(
        """insert into corrections
           (unit, participant, made_at, made_by, reason, minutes, old_w, new_w)
           values ($1, $2, $3, $4, $5, $6, $7, $8) returning id""",
        meter.unit,
        meter.participant,
        tx.now,
        sender.name,
        sender.reason,
        minutes.tolist(),
        old_w.tolist(),
        with_nulls(new_w),
    )
    return number


async def corrections(tx: Tx, paging: Paging, unit: str) -> Page[Correction]:
    sql = """select *, array(select to_timestamp(m * 60.0) from unnest(minutes) m) as start
             from corrections where unit = $1"""
    return await page_of(tx, Correction, paging, sql, unit)
