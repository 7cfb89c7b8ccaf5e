from uuid import UUID

from flexdesk_declarations.awards.models import AwardOnRecord
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx


async def add(tx: Tx, record: AwardOnRecord) -> bool:
    """False if it is on record already."""
    return await tx.insert("awards", record)


async def due(tx: Tx) -> list[tuple[str, UUID]]:
    sql = """select unit, tender from awards where not applied and applies_at <= $1
             order by award ->> 'start', tender"""
    return [(unit, tender) for unit, tender in await tx.rows(sql, tx.now)]


async def mark_applied(tx: Tx, unit: str, tender: UUID) -> AwardOnRecord | None:
    sql = """update awards set applied = true where unit = $1 and tender = $2 and not applied
             returning *"""
    return await tx.first(AwardOnRecord, sql, unit, tender)


async def page(tx: Tx, paging: Paging, unit: str) -> Page[AwardOnRecord]:
    sql = "select * from awards where unit = $1"
    return await page_of(tx, AwardOnRecord, paging, sql, unit, by=("applies_at", "tender"))
