"""The latest that is known of each resource's output."""

from collections.abc import Collection

from flexdesk_lfm.periods.models import CarriedBaseline
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import at_minute
from flexdesk_shared.messages.market import Observation
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import LiveReadings


async def hear(tx: Tx, live: LiveReadings) -> None:
    await tx.run(
        """update resources set read_minute = minute, read_w = watts, read_revision = $4 from (
               select distinct on (unit) *
               from unnest($1::text[], $2::integer[], $3::bigint[]) as heard (unit, minute, watts)
               where unit in (select unit from resources) order by unit, minute desc
           ) as latest
           where latest.unit = resources.unit
           and (read_minute is null or (minute, $4) > (read_minute, read_revision))""",
        live.unit,
        live.minute,
        live.power_w,
        live.revision,
    )


async def on_measured(tx: Tx, measured: MeasuredPosition) -> None:
    if measured.observed and measured.baseline_w:
        carried = CarriedBaseline(
            observed=measured.observed, until=measured.end, power_w=measured.baseline_w[-1]
        )
        sql = """update resources set baseline = $2 where unit = $1
                 and coalesce((baseline ->> 'until')::timestamptz <= $3, true)"""
        await tx.run(sql, measured.unit, carried, measured.end)


async def readings(tx: Tx, units: Collection[str]) -> dict[str, Observation]:
    sql = """select unit, read_minute, read_w from resources
             where unit = any($1) and read_minute is not null"""
    rows = await tx.rows(sql, list(units))
    return {unit: Observation(minute=at_minute(at), power_w=watts) for unit, at, watts in rows}


async def baselines(tx: Tx, units: Collection[str]) -> dict[str, CarriedBaseline]:
    sql = "select unit, baseline from resources where unit = any($1) and baseline is not null"
    rows = await tx.rows(sql, list(units))
    return {unit: CarriedBaseline.model_validate(body) for unit, body in rows}
