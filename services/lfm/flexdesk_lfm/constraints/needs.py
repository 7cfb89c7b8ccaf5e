"""The relief that has been asked for, a row for each period."""

from collections.abc import Collection, Sequence
from datetime import datetime

import sqlalchemy as sa

from flexdesk_lfm.constraints.models import Need
from flexdesk_lfm.constraints.tables import needs
from flexdesk_shared.db.clauses import any_of, constant, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span

_DUE = (
    sa.select(needs.c.start, needs.c.constraint)
    .where(needs.c.state == constant("waiting"), needs.c.start <= sa.bindparam("now"))
    .order_by(needs.c.start, needs.c.constraint)
)


async def replace(
    tx: Tx, constraint: str, periods: Sequence[Span], relief_w: int, spare_w: int | None = None
) -> None:
    """Asks for this relief in each period, in place of any earlier need. Zero asks for none."""
    starts = any_of(needs.c.start, (each.start for each in periods))
    await tx.run(sa.delete(needs).where(needs.c.constraint == constraint, starts))
    if relief_w or spare_w is not None:
        wanted = (
            Need(
                constraint=constraint,
                start=each.start,
                end=each.end,
                relief_w=relief_w,
                spare_w=spare_w,
            )
            for each in periods
        )
        await tx.add_all(needs, wanted)


async def save(tx: Tx, need: Need) -> None:
    await tx.save(needs, need)


async def due(tx: Tx) -> list[tuple[datetime, str]]:
    return [(start, constraint) for start, constraint in await tx.rows(_DUE, now=tx.now)]


async def waiting(tx: Tx, constraints: Collection[str], start: datetime) -> list[Need]:
    query = (
        sa.select(needs)
        .where(any_of(needs.c.constraint, constraints), needs.c.start == start)
        .where(needs.c.state == "waiting")
        .order_by(needs.c.constraint)
    )
    return await tx.all(Need, query)


async def cleared_until(tx: Tx, constraints: Collection[str]) -> datetime | None:
    query = sa.select(sa.func.max(needs.c.end)).where(
        any_of(needs.c.constraint, constraints), needs.c.end > tx.now, needs.c.state == "cleared"
    )
    until: datetime | None = await tx.value(query)
    return until


async def managed(tx: Tx, constraint: str, since: datetime) -> list[Span]:
    """The periods in which relief is, or was, asked for."""
    query = sa.select(needs.c.start, needs.c.end).where(
        needs.c.constraint == constraint, needs.c.end > since
    )
    return [Span(start, end) for start, end in await tx.rows(query)]


async def page(tx: Tx, paging: Paging, constraint: str, span: Span) -> Page[Need]:
    query = sa.select(needs).where(needs.c.constraint == constraint, overlapping(needs, span))
    return await read_page(tx, Need, paging, query, by=("start",))
