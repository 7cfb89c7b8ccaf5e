from uuid import UUID

from flexdesk_lfm.uncalled.models import Purchase
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span


async def add(tx: Tx, purchase: Purchase) -> None:
    await tx.insert("purchases", purchase)


async def bought_w(tx: Tx, clearing: UUID) -> dict[str, int]:
    sql = "select unit, sum(power_w) from purchases where clearing = $1 group by unit"
    return {unit: int(watts) for unit, watts in await tx.rows(sql, clearing)}


async def page(tx: Tx, paging: Paging, span: Span, **filters: str | None) -> Page[Purchase]:
    narrowed, values = matching(filters, after=2)
    sql = f'select * from purchases where "end" > $1 and start < $2 and {narrowed}'
    return await page_of(
        tx, Purchase, paging, sql, span.start, span.end, *values, by=("start", "id")
    )
