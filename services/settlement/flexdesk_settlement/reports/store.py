from datetime import datetime
from uuid import UUID

from flexdesk_shared.db.paging import Page, Paging, matching, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.fields import Model
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.metering import ClosedEvent


class Filed(Model):
    id: UUID
    start: datetime
    closed: ClosedEvent


async def versions(tx: Tx, event: UUID) -> list[ClosedEvent]:
    sql = "select body from closed_events where id = $1 order by version"
    return await tx.all(ClosedEvent, sql, event)


async def page(tx: Tx, paging: Paging, during: Span, **filters: str | None) -> Page[Filed]:
    """The latest version of each."""
    narrowed, values = matching(filters, after=2)
    sql = f"""select id, start, body::jsonb as closed from closed_events as known
              where "end" > $1 and start < $2 and {narrowed} and not exists (
                  select from closed_events where id = known.id and version > known.version)"""
    return await page_of(
        tx, Filed, paging, sql, during.start, during.end, *values, by=("start", "id")
    )
