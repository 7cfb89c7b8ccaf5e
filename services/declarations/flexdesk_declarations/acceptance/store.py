from uuid import UUID

from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Window


async def save(tx: Tx, *windows: Window) -> None:
    for window in windows:
        await tx.insert("windows", window, replacing="id")
    await tx.publish(*windows)


async def window(tx: Tx, window_id: UUID) -> Window | None:
    return await tx.first(Window, "select * from windows where id = $1", window_id)


async def held_window(tx: Tx, window_id: UUID) -> Window | None:
    return await tx.first(Window, "select * from windows where id = $1 for update", window_id)


async def of_unit(tx: Tx, unit: str, during: Span) -> list[Window]:
    sql = """select * from windows where unit = $1 and "end" > $2 and start < $3 order by start"""
    return await tx.all(Window, sql, unit, during.start, during.end)


async def spans(tx: Tx, unit: str, service: str, during: Span) -> list[Span]:
    sql = """select start, "end" from windows
             where unit = $1 and service = $2 and "end" > $3 and start < $4 order by start"""
    return [Span(*row) for row in await tx.rows(sql, unit, service, during.start, during.end)]


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[Window]:
    narrowed, values = matching(filters, after=2)
    sql = f"""select * from windows where "end" > $1 and start < $2 and {narrowed}"""
    return await page_of(
        tx, Window, paging, sql, during.start, during.end, *values, by=("start", "id")
    )
