"""The statements that new data has made stale, and when each is next worked out."""

from collections.abc import Iterable, Sequence
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql as pg

from flexdesk_settlement.statements.models import Pending
from flexdesk_settlement.statements.store import for_month
from flexdesk_settlement.statements.tables import pending, statements
from flexdesk_shared.db.clauses import as_given, given_rows, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import MINUTE, Month, Span

_row = pending.c
_NOW = sa.bindparam("now", type_=_row.due_at.type)
_RANGES = given_rows(*(sa.column(name, sa.Text) for name in ("whose", "first", "last")))
_STARTED = given_rows(_row.participant, _row.month)
_known_in_range = (
    sa.select(table.c.participant, table.c.month).where(
        table.c.participant == _RANGES.c.whose,
        table.c.month.between(_RANGES.c.first, _RANGES.c.last),
    )
    for table in (statements, pending)
)
_stale = sa.union(*_known_in_range, sa.select(_STARTED)).subquery("stale")
_MARK_STALE = (
    pg.insert(pending)
    .from_select(
        ["participant", "month", "touched_at", "due_at"],
        # In order, so that two batches cannot deadlock.
        sa.select(_stale, _NOW.label("touched_at"), _NOW.label("due_at")).order_by(*_stale.c),
    )
    .on_conflict_do_update(
        index_elements=pending.primary_key,
        set_={"touched_at": _NOW, "due_at": _NOW},
        where=_row.due_at.is_(None),
    )
)
_EVERYONE = sa.union(sa.select(statements.c.participant), sa.select(_row.participant))
_DUE = (
    sa.select(_row.participant, _row.month)
    .where((_row.due_at <= _NOW) | (_row.waits_until <= _NOW))
    .order_by(_row.month, _row.participant)
)


async def mark_stale(tx: Tx, participant: str | None, span: Span, *, earns: bool) -> None:
    """Has the statements of a span worked out again; every participant's, if none is named.

    Unless the new data `earns` something itself, it starts no statement that was not coming anyway.
    """
    stale = [(each, span) for each in ([participant] if participant else await participants(tx))]
    await mark_many_stale(tx, stale, earning=stale if earns else ())


async def participants(tx: Tx) -> list[str]:
    """All who have a statement, or have one coming."""
    return await tx.column(_EVERYONE)


async def mark_many_stale(
    tx: Tx, stale: Iterable[tuple[str, Span]], earning: Iterable[tuple[str, Span]] = ()
) -> None:
    """As `mark_stale`, for many participants and spans. Those in `earning` start statements."""
    ranges = {(who, Month.of(span.start), Month.of(span.end - MINUTE)) for who, span in stale}
    started = {(who, month) for who, span in earning for month in Month.overlapping(span)}
    if not (ranges or started):
        return
    # A first statement that is being made now cannot be seen from here, so it must wait for us.
    await tx.share_locks("billing", {each[0] for each in (*ranges, *started)})
    given = as_given(_RANGES, list(ranges)) | as_given(_STARTED, list(started))
    await tx.run(_MARK_STALE, now=tx.now, **given)


async def due(tx: Tx) -> list[tuple[str, str]]:
    return [(participant, month) for participant, month in await tx.rows(_DUE, now=tx.now)]


async def get(tx: Tx, participant: str, month: Month) -> Pending | None:
    return await tx.first(Pending, sa.select(pending).where(for_month(pending, participant, month)))


async def lock(tx: Tx, participant: str, month: Month) -> Pending | None:
    """Reads and locks one, so that data which comes while its statement is made is not missed."""
    query = sa.select(pending).where(for_month(pending, participant, month))
    return await tx.first(Pending, query.with_for_update())


async def postpone(
    tx: Tx,
    participant: str,
    month: Month,
    until: datetime | None,
    waiting_for: Sequence[str] = (),
    latest: datetime | None = None,
) -> None:
    """Leaves a statement until a time, or with None until more data comes or it is `latest`."""
    update = sa.update(pending).where(for_month(pending, participant, month))
    await tx.run(update.values(due_at=until, waiting_for=list(waiting_for), waits_until=latest))


async def remove(tx: Tx, participant: str, month: Month) -> None:
    await tx.run(sa.delete(pending).where(for_month(pending, participant, month)))


async def wake(tx: Tx, participant: str) -> None:
    """Has those of a participant's months that wait for data looked at again."""
    waiting = sa.update(pending).where(_row.participant == participant, _row.due_at.is_(None))
    await tx.run(waiting.values(due_at=tx.now))


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[Pending]:
    query = sa.select(pending).where(matching(pending, **filters))
    return await read_page(tx, Pending, paging, query, by=("month", "participant"))


async def count_waiting(tx: Tx) -> int:
    without_end = _row.due_at.is_(None), _row.waits_until.is_(None)
    return int(await tx.value(sa.select(sa.func.count()).where(*without_end)))
