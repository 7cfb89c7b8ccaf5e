from collections.abc import Sequence

from flexdesk_metering.market.models import Condition
from flexdesk_shared.db.paging import Page, Paging, page_of
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.market_metering import MeasuredPosition

_LATEST = """select distinct on (at, measure) * from conditions
             where unit = $1 and at >= $2 and at < $3 order by at, measure, number desc"""


async def add(tx: Tx, unit: str, conditions: Sequence[Condition], sender: str) -> None:
    sql = """insert into conditions (unit, sent_by, sent_at, measure, at, value)
             select $1, $2, $3, *
             from jsonb_to_recordset($4) as new (measure text, at timestamptz, value numeric)"""
    await tx.run(sql, unit, sender, tx.now, list(conditions))


async def conditions(tx: Tx, unit: str, span: Span) -> list[Condition]:
    return await tx.all(Condition, _LATEST, unit, span.start, span.end)


async def page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[Condition]:
    bounds = span.start, span.end
    return await page_of(tx, Condition, paging, _LATEST, unit, *bounds, by=("at", "measure"))


async def measured_page(tx: Tx, paging: Paging, unit: str, span: Span) -> Page[MeasuredPosition]:
    sql = """select start, (body ->> 'clearing')::uuid as clearing, body from copies
             where topic = $1 and key = $2 and "end" > $3 and start < $4"""
    values = MeasuredPosition.topic, unit, span.start, span.end
    return await page_of(tx, MeasuredPosition, paging, sql, *values, by=("start", "clearing"))
