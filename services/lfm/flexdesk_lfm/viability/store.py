from uuid import UUID

from flexdesk_lfm.viability.models import Assessment
from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import NotFound


async def save(tx: Tx, each: Assessment) -> None:
    sql = """insert into assessments values ($1, $2, $3, $4, $5)
             on conflict (id) do update set state = $4, body = $5"""
    await tx.run(sql, each.id, each.zone, each.made_at, each.state, each)


async def assessment(tx: Tx, name: UUID, *, held: bool = False) -> Assessment:
    sql = f"select body from assessments where id = $1 {'for update' if held else ''}"
    if found := await tx.first(Assessment, sql, name):
        return found
    raise NotFound("assessment", name)


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[Assessment]:
    narrowed, values = matching(filters)
    sql = f"select * from assessments where {narrowed}"
    return await page_of(tx, Assessment, paging, sql, *values, by=("made_at", "id"))
