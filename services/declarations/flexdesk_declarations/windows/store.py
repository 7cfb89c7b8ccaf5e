from uuid import UUID

import sqlalchemy as sa

from flexdesk_declarations.windows.tables import windows
from flexdesk_shared.db.clauses import matching, overlapping
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Window

_row = windows.c


async def save(tx: Tx, *changed: Window) -> None:
    await tx.save(windows, *changed)
    await tx.publish(*changed)


async def window(tx: Tx, window_id: UUID, *, lock: bool = False) -> Window | None:
    query = sa.select(windows).where(_row.id == window_id)
    return await tx.first(Window, query.with_for_update() if lock else query)


async def of_unit(tx: Tx, unit: str, during: Span) -> list[Window]:
    query = sa.select(windows).where(_row.unit == unit, overlapping(windows, during))
    return await tx.all(Window, query.order_by(_row.start))


async def spans(tx: Tx, unit: str, service: str, during: Span) -> list[Span]:
    query = sa.select(_row.start, _row.end).where(
        _row.unit == unit, _row.service == service, overlapping(windows, during)
    )
    return [Span(*row) for row in await tx.rows(query.order_by(_row.start))]


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[Window]:
    query = sa.select(windows).where(overlapping(windows, during), matching(windows, **filters))
    return await read_page(tx, Window, paging, query, by=("start", "id"))
