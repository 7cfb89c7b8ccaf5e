from uuid import UUID

from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Unavailability

DURING = """select * from unavailability where ("end" is null or "end" > $1) and start < $2"""


async def save(tx: Tx, entry: Unavailability) -> Unavailability:
    await tx.insert("unavailability", entry, replacing="id")
    await tx.publish(entry)
    return entry


async def held(tx: Tx, entry_id: UUID) -> Unavailability | None:
    sql = "select * from unavailability where id = $1 for update"
    return await tx.first(Unavailability, sql, entry_id)


async def in_zone(tx: Tx, zone: str, during: Span) -> list[Unavailability]:
    return await tx.all(Unavailability, f"{DURING} and zone = $3", during.start, during.end, zone)


async def page(
    tx: Tx, paging: Paging, during: Span, *, awaiting_reason: bool, **filters: str | None
) -> Page[Unavailability]:
    narrowed, values = matching(filters, after=2)
    if awaiting_reason:
        narrowed += " and source in ('override', 'control_room') and participant_reason is null"
    sql = f"{DURING} and {narrowed}"
    return await page_of(
        tx, Unavailability, paging, sql, during.start, during.end, *values, by=("start", "id")
    )
