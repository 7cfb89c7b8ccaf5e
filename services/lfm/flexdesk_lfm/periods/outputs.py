"""The latest that is known of each resource's output."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_lfm.constraints.tables import resources
from flexdesk_lfm.periods.models import CarriedBaseline
from flexdesk_lfm.periods.tables import recent_readings
from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.clauses import any_of, unnest
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import at_minute, minute_number
from flexdesk_shared.messages.market import Observation
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.messages.metering import LiveReadings

RECENT_MINUTES = 16

_NAMED = sa.func.unnest(sa.bindparam("units", type_=sa.Text).cast(pg.ARRAY(sa.Text)))
_RESOURCES_AMONG = sa.select(resources.c.unit).where(resources.c.unit.in_(sa.select(_NAMED)))


async def on_readings(tx: Tx, batches: Sequence[LiveReadings]) -> None:
    """Few meters are those of resources, so most batches need only the one question."""
    named = array_text([unit for live in batches for unit in live.unit])
    ours = set(await tx.column(_RESOURCES_AMONG, units=named))
    for live in batches if ours else ():
        if own := [
            e for e in zip(live.unit, live.minute, live.power_w, strict=True) if e[0] in ours
        ]:
            unit, minute, power_w = map(list, zip(*own, strict=True))
            await _keep_latest(tx, live.but(unit=unit, minute=minute, power_w=power_w))


async def _keep_latest(tx: Tx, live: LiveReadings) -> None:
    """Keeps each resource's latest reading, and the latest revision of that."""
    row = resources.c
    given = unnest({row.unit: live.unit, row.read_minute: live.minute, row.read_w: live.power_w})
    latest = (
        sa.select(given)
        .ext(pg.distinct_on(given.c.unit))
        .order_by(given.c.unit, given.c.read_minute.desc())
        .subquery("latest")
    )
    revision = sa.literal(live.revision, sa.BigInteger)
    is_news = sa.tuple_(latest.c.read_minute, revision) > sa.tuple_(
        row.read_minute, row.read_revision
    )
    update = (
        sa.update(resources)
        .where(row.unit == latest.c.unit, row.read_minute.is_(None) | is_news)
        .values(read_minute=latest.c.read_minute, read_w=latest.c.read_w, read_revision=revision)
    )
    if heard := set(await tx.column(update.returning(row.unit))):
        await _keep_recent(tx, live, heard)


async def _keep_recent(tx: Tx, live: LiveReadings, units: set[str]) -> None:
    row, given = recent_readings.c, sorted(zip(live.unit, live.minute, live.power_w, strict=True))
    kept = {(unit, at % RECENT_MINUTES): (at, watts) for unit, at, watts in given if unit in units}
    columns = unnest(
        {
            row.unit: [unit for unit, _ in kept],
            row.slot: [slot for _, slot in kept],
            row.minute: [minute for minute, _ in kept.values()],
            row.revision: [live.revision] * len(kept),
            row.power_w: [watts for _, watts in kept.values()],
        }
    )
    insert = pg.insert(recent_readings).from_select(list(columns.c.keys()), sa.select(columns))
    new = insert.excluded
    await tx.run(
        insert.on_conflict_do_update(
            index_elements=[row.unit, row.slot],
            set_={name: new[name] for name in ("minute", "revision", "power_w")},
            where=sa.tuple_(new.minute, new.revision) > sa.tuple_(row.minute, row.revision),
        )
    )


async def on_measured(tx: Tx, measured: MeasuredPosition) -> None:
    """Carries a position's last baseline on to the next period, unless a later one is stored."""
    if measured.observed and measured.baseline_w:
        carried = CarriedBaseline(
            observed=measured.observed, until=measured.end, power_w=measured.baseline_w[-1]
        )
        until = resources.c.baseline["until"].astext.cast(sa.DateTime(timezone=True))
        await tx.run(
            sa.update(resources)
            .where(resources.c.unit == measured.unit, until.is_(None) | (until <= measured.end))
            .values(baseline=carried)
        )


async def readings(tx: Tx, units: Collection[str]) -> dict[str, Observation]:
    row = resources.c
    query = sa.select(row.unit, row.read_minute, row.read_w).where(
        any_of(row.unit, units), row.read_minute.is_not(None)
    )
    rows = await tx.rows(query)
    return {unit: Observation(minute=at_minute(at), power_w=watts) for unit, at, watts in rows}


async def recent(tx: Tx, units: Collection[str]) -> dict[str, list[Observation]]:
    """Earliest first. The latest is there however old, and even if release 0.1.0 stored it."""
    row, latest = recent_readings.c, await readings(tx, units)
    query = sa.select(row.unit, row.minute, row.power_w).where(
        any_of(row.unit, units), row.minute >= minute_number(tx.now) - RECENT_MINUTES
    )
    found: dict[str, list[Observation]] = {unit: [] for unit in units}
    for unit, at, watts in await tx.rows(query.order_by(row.minute)):
        if unit in latest and at_minute(at) < latest[unit].minute:
            found[unit].append(Observation(minute=at_minute(at), power_w=watts))
    for unit, reading in latest.items():
        found[unit].append(reading)
    return found


async def baselines(tx: Tx, units: Collection[str]) -> dict[str, CarriedBaseline]:
    row = resources.c
    query = sa.select(row.unit, row.baseline).where(
        any_of(row.unit, units), row.baseline.is_not(None)
    )
    return {unit: CarriedBaseline.model_validate(body) for unit, body in await tx.rows(query)}
