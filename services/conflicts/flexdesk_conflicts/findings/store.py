from collections.abc import Sequence
from datetime import date, datetime
from uuid import UUID

import sqlalchemy as sa

from flexdesk_conflicts.findings.models import FindingRecord, Tally
from flexdesk_conflicts.findings.tables import findings
from flexdesk_conflicts.schedule.days import day_of
from flexdesk_shared.db.clauses import any_of, matching, overlapping
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span

_row = findings.c
_BODIES = sa.select(_row.body)
_TO_CHASE = sa.select(_row.day).distinct().where(_row.chase_at <= sa.bindparam("now"))


async def lock_day(tx: Tx, day: date) -> None:
    await tx.lock("findings", day)


async def of_day(tx: Tx, day: date) -> list[FindingRecord]:
    return await tx.all(FindingRecord, _BODIES.where(_row.day == day).order_by(_row.id))


async def finding(tx: Tx, finding_id: UUID) -> FindingRecord | None:
    return await tx.first(FindingRecord, _BODIES.where(_row.id == finding_id))


async def save(tx: Tx, records: Sequence[FindingRecord]) -> None:
    rows = [
        row_of(findings, each, day=day_of(each.start), chase_at=_chase_at(each)) for each in records
    ]
    await tx.add_rows(findings, rows, replacing=("start", "end", "body", "chase_at"))


def _chase_at(record: FindingRecord) -> datetime | None:
    return record.give_way_by if record.outstanding and not record.overdue else None


async def days_to_chase(tx: Tx) -> list[date]:
    return await tx.column(_TO_CHASE, now=tx.now)


async def to_chase(tx: Tx, day: date) -> list[FindingRecord]:
    return await tx.all(FindingRecord, _BODIES.where(_row.day == day, _row.chase_at <= tx.now))


async def remove(tx: Tx, ids: Sequence[UUID]) -> None:
    await tx.run(sa.delete(findings).where(any_of(_row.id, ids)))


async def page(tx: Tx, paging: Paging, during: Span, **filters: object) -> Page[FindingRecord]:
    query = sa.select(findings).where(overlapping(findings, during), matching(findings, **filters))
    return await read_page(tx, FindingRecord, paging, query, by=("start", "id"))


async def during(tx: Tx, span: Span) -> list[FindingRecord]:
    query = _BODIES.where(overlapping(findings, span)).order_by(_row.start, _row.id)
    return await tx.all(FindingRecord, query)


async def tallies(tx: Tx, span: Span) -> list[Tally]:
    """How many findings there were of each sort in a period, and for how many of its hours."""
    action, keeps = (_row.body[key].astext.label(key) for key in ("action", "keeps"))
    sort = _row.kind, _row.type, action, _row.state, keeps
    within = sa.func.least(_row.end, span.end) - sa.func.greatest(_row.start, span.start)
    hours = sa.extract("epoch", sa.func.sum(within)) / 3600
    query = sa.select(*sort, sa.func.count().label("findings"), hours.label("hours"))
    return await tx.all(
        Tally, query.where(overlapping(findings, span)).group_by(*sort).order_by(*sort)
    )


async def count_alerts(tx: Tx) -> int:
    return int(await tx.value(sa.select(sa.func.count()).where(_row.alert, _row.end > tx.now)))
