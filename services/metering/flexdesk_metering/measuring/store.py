"""What is to be measured, the span of readings that each rests on, and when it is next due."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from pydantic import Field

from flexdesk_shared.db.bulk import array_text
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.settings import Environment


class MeasuringSettings(Environment):
    measure_after_seconds: int = Field(default=120, ge=0)
    """How long the last readings of an event or a sample are waited for."""


def grace() -> timedelta:
    return timedelta(seconds=MeasuringSettings.current().measure_after_seconds)


async def want(tx: Tx, kind: str, name: str, unit: str, span: Span) -> None:
    """Has it measured, or measured again, once the span is over."""
    await tx.run(
        """insert into measurements (kind, id, unit, start, "end", due_at)
           values ($1, $2, $3, $4, $5, $6) on conflict (kind, id)
           do update set start = $4, "end" = $5, due_at = $6""",
        kind,
        name,
        unit,
        span.start,
        span.end,
        span.end + grace(),
    )


async def done(
    tx: Tx, kind: str, name: str, unit: str, span: Span, again_at: datetime | None = None
) -> bool:
    """From now on, a change to its readings makes it due. True if it had never been measured."""
    sql = "select measured from measurements where kind = $1 and id = $2"
    before = await tx.value(sql, kind, name)
    await tx.run(
        """insert into measurements values ($1, $2, $3, $4, $5, $6, $7) on conflict (kind, id)
           do update set start = $4, "end" = $5, due_at = $6, measured = $7""",
        kind,
        name,
        unit,
        span.start,
        span.end,
        again_at,
        span.end <= tx.now,
    )
    return not before


async def touch(tx: Tx, units: Iterable[str], span: Span, but: str = "") -> None:
    """Makes due whatever was measured from these units' readings in that span."""
    any_since = 'select true from measurements where measured and "end" > $1 order by "end" limit 1'
    if not await tx.value(any_since, span.start):  # As is usual for live readings.
        return
    await tx.run(
        """update measurements set due_at = $4 where (kind, id) in (
               select kind, id from measurements
               where measured and "end" > $2 and start < $3 and kind <> $5
               and unit = any($1::text::text[])
               and coalesce(due_at > $4, true) order by kind, id for update)""",
        array_text(list(units)),
        span.start,
        span.end,
        tx.now,
        but,
    )


async def bring_forward(tx: Tx, kind: str, since: datetime) -> None:
    """Makes due every measurement of a kind that ends after a time, as when its rules change."""
    sql = """update measurements set due_at = $3 where kind = $1 and "end" > $2"""
    await tx.run(sql, kind, since, tx.now)


async def due(tx: Tx, kind: str) -> list[tuple[str, str]]:
    """Each with its unit. One whose unit has yet to be heard of waits for it."""
    sql = """select id, unit from measurements join meters using (unit)
             where kind = $1 and due_at <= $2 order by due_at, id"""
    return [(name, unit) for name, unit in await tx.rows(sql, kind, tx.now)]


async def is_due(tx: Tx, kind: str, name: str) -> bool:
    """Also holds it, so that a message that would make it due again waits for this measuring."""
    sql = "select due_at <= $3 from measurements where kind = $1 and id = $2 for update"
    return bool(await tx.value(sql, kind, name, tx.now))
