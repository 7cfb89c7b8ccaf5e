from collections.abc import Iterable

import sqlalchemy as sa

from flexdesk_settlement.failures.models import Assessment
from flexdesk_settlement.failures.tables import performance
from flexdesk_shared.db.clauses import matching
from flexdesk_shared.db.inserts import row_of
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.settlement import ServiceFailure

_row, _copy = performance.c, copies.c
_FAILURES = (
    sa.select(
        _copy.body,
        _copy.key.label("unit"),
        _copy.participant,
        _copy.body["month"].astext.label("month"),
        _copy.body["state"].astext.label("state"),
    )
    .where(_copy.topic == ServiceFailure.topic)
    .subquery("failures")
)


async def assessments(tx: Tx, participant: str, first: Month, last: Month) -> list[Assessment]:
    query = sa.select(_row.body).where(_row.participant == participant)
    return await tx.all(Assessment, query.where(_row.month.between(first, last)))


async def save(tx: Tx, made: Iterable[Assessment]) -> None:
    rows = [row_of(performance, each) for each in made]
    await tx.add_rows(performance, rows, replacing=("body",))


async def assessment_page(tx: Tx, paging: Paging, **filters: str | None) -> Page[Assessment]:
    query = sa.select(performance).where(matching(performance, **filters))
    return await read_page(tx, Assessment, paging, query, by=("month", "unit"))


async def page(tx: Tx, paging: Paging, **filters: str | None) -> Page[ServiceFailure]:
    query = sa.select(_FAILURES).where(matching(_FAILURES, **filters))
    return await read_page(tx, ServiceFailure, paging, query, by=("month", "unit"))


async def count(tx: Tx, state: str) -> int:
    return int(await tx.value(sa.select(sa.func.count()).where(_FAILURES.c.state == state)))
