"""The relief that has been asked for, a row for each period."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

import sqlalchemy as sa

from flexdesk_lfm.constraints.models import Need
from flexdesk_lfm.constraints.tables import needs
from flexdesk_shared.db.clauses import Condition, any_of, constant, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Span

_DUE = (
    sa.select(needs.c.start, needs.c.constraint)
    .where(needs.c.state == constant("waiting"), needs.c.start <= sa.bindparam("now"))
    .order_by(needs.c.start, needs.c.constraint)
)
WATCHED_EVERY = timedelta(seconds=15)
WATCHED_AFTER = 5 * MINUTE
"""A period's last readings come after its end."""
_CLEARED = needs.c.state == constant("cleared")
_UNWATCHED = (
    sa.select(needs.c.constraint)
    .where(_CLEARED, needs.c.end > sa.bindparam("ended_since"))
    .where(needs.c.watched_at.is_(None) | (needs.c.watched_at <= sa.bindparam("watched_by")))
    .distinct()
    .order_by(needs.c.constraint)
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


async def running(tx: Tx, constraints: Collection[str]) -> list[Need]:
    """Those that have cleared, and have not ended."""
    query = sa.select(needs).where(any_of(needs.c.constraint, constraints), _CLEARED)
    return await tx.all(Need, query.where(needs.c.end > tx.now).order_by(needs.c.constraint))


async def cleared_until(tx: Tx, constraints: Collection[str]) -> datetime | None:
    return max((each.end for each in await running(tx, constraints)), default=None)


async def ask_again(tx: Tx, need: Need) -> None:
    """Has the rest of a running period cleared again, for this relief."""
    await tx.save(needs, need, asked_again=True, watched_at=None)


async def due_to_be_watched(tx: Tx) -> list[str]:
    return await tx.column(
        _UNWATCHED, ended_since=tx.now - WATCHED_AFTER, watched_by=tx.now - WATCHED_EVERY
    )


def _recently_cleared(tx: Tx, constraints: Collection[str]) -> Condition:
    is_recent = needs.c.end > tx.now - WATCHED_AFTER
    return any_of(needs.c.constraint, constraints) & _CLEARED & is_recent


async def watch_at_once(tx: Tx, constraints: Collection[str]) -> None:
    await tx.run(sa.update(needs).where(_recently_cleared(tx, constraints)).values(watched_at=None))


async def mark_watched(tx: Tx, constraints: Collection[str]) -> set[str]:
    """Returns the constraints for whose running period more relief has been asked."""
    recent = _recently_cleared(tx, constraints)
    asking = sa.select(needs.c.constraint).where(recent, needs.c.asked_again, needs.c.end > tx.now)
    found = set(await tx.column(asking))
    await tx.run(sa.update(needs).where(recent).values(watched_at=tx.now, asked_again=False))
    return found


async def managed(tx: Tx, constraint: str, since: datetime) -> list[Span]:
    """The periods in which relief is, or was, asked for."""
    query = sa.select(needs.c.start, needs.c.end).where(
        needs.c.constraint == constraint, needs.c.end > since
    )
    return [Span(start, end) for start, end in await tx.rows(query)]


async def page(tx: Tx, paging: Paging, constraint: str, span: Span) -> Page[Need]:
    query = sa.select(needs).where(needs.c.constraint == constraint, overlapping(needs, span))
    return await read_page(tx, Need, paging, query, by=("start",))
