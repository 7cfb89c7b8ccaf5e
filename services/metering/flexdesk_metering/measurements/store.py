"""What is to be measured, the span of readings that each rests on, and when it is next due."""

from collections.abc import Iterable
from datetime import datetime, timedelta

import sqlalchemy as sa
from pydantic import Field

from flexdesk_metering.measurements.tables import measurements
from flexdesk_shared.db.clauses import any_of, overlapping
from flexdesk_shared.db.inserts import upsert
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.register import Unit
from flexdesk_shared.settings import Environment

_row = measurements.c
_THE_ONE = (_row.kind == sa.bindparam("kind")) & (_row.id == sa.bindparam("id"))
_WAS_MEASURED = sa.select(_row.measured).where(_THE_ONE)
_IS_DUE = sa.select(_row.due_at <= sa.bindparam("now")).where(_THE_ONE).with_for_update()
_ANY_SINCE = (
    sa.select(_row.end)
    .where(_row.measured, _row.end > sa.bindparam("since"))
    .order_by(_row.end)
    .limit(sa.literal_column("1"))
)
_DUE = (
    sa.select(_row.id, _row.unit)
    .where(_row.kind == sa.bindparam("kind"), _row.due_at <= sa.bindparam("now"))
    .where(sa.exists().where(copies.c.topic == Unit.topic, copies.c.id == _row.unit))
    .order_by(_row.due_at, _row.id)
)


class MeasuringSettings(Environment):
    measure_after_seconds: int = Field(default=120, ge=0)
    """How long the last readings of an event or a sample are waited for."""


def grace() -> timedelta:
    return timedelta(seconds=MeasuringSettings.current().measure_after_seconds)


async def want(tx: Tx, kind: str, name: str, unit: str, span: Span) -> None:
    """Has it measured, or measured again, once the span is over."""
    await _save(tx, kind, name, unit, span, due_at=span.end + grace())


async def done(
    tx: Tx, kind: str, name: str, unit: str, span: Span, again_at: datetime | None = None
) -> bool:
    """Records that it has been measured, and says whether that was for the first time.

    From now on, a change to its readings makes it due.
    """
    before = await tx.value(_WAS_MEASURED, kind=kind, id=name)
    await _save(tx, kind, name, unit, span, due_at=again_at, measured=span.end <= tx.now)
    return not before


async def _save(tx: Tx, kind: str, name: str, unit: str, span: Span, **more: object) -> None:
    save = upsert(measurements, "start", "end", *more)
    await tx.run(save, kind=kind, id=name, unit=unit, start=span.start, end=span.end, **more)


async def mark_stale(tx: Tx, units: Iterable[str], span: Span, but: str = "") -> None:
    """Makes due whatever was measured from these units' readings in that span."""
    if not await tx.value(_ANY_SINCE, since=span.start):  # As is usual for live readings.
        return
    # Locked in order, so that two batches cannot deadlock.
    stale = (
        sa.select(_row.kind, _row.id)
        .where(_row.measured, overlapping(measurements, span), any_of(_row.unit, units))
        .where(_row.kind != but, _row.due_at.is_(None) | (_row.due_at > tx.now))
        .order_by(_row.kind, _row.id)
        .with_for_update()
        .correlate(None)
    )
    update = sa.update(measurements).where(sa.tuple_(_row.kind, _row.id).in_(stale))
    await tx.run(update.values(due_at=tx.now))


async def bring_forward(tx: Tx, kind: str, since: datetime) -> None:
    """Makes due every measurement of a kind that ends after a time, as when its rules change."""
    await tx.run(
        sa.update(measurements).where(_row.kind == kind, _row.end > since).values(due_at=tx.now)
    )


async def due(tx: Tx, kind: str) -> list[tuple[str, str]]:
    """The ID and the unit of each that is due. One whose unit has yet to arrive waits for it."""
    return [(name, unit) for name, unit in await tx.rows(_DUE, kind=kind, now=tx.now)]


async def is_due(tx: Tx, kind: str, name: str) -> bool:
    """Whether it is due. It is also locked, so that news which would make it due again waits."""
    return bool(await tx.value(_IS_DUE, kind=kind, id=name, now=tx.now))
