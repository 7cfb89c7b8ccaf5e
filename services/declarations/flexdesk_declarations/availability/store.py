from collections.abc import Sequence
from uuid import UUID

import sqlalchemy as sa

from flexdesk_declarations.availability.tables import unavailability
from flexdesk_shared.db.clauses import Condition, matching
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.diary import Unavailability

_row = unavailability.c


async def save(tx: Tx, period: Unavailability) -> Unavailability:
    await save_all(tx, [period])
    return period


async def save_all(tx: Tx, periods: Sequence[Unavailability]) -> None:
    await tx.save(unavailability, *periods)
    await tx.publish(*periods)


async def locked(tx: Tx, period_id: UUID) -> Unavailability | None:
    query = sa.select(unavailability).where(_row.id == period_id).with_for_update()
    return await tx.first(Unavailability, query)


async def in_zone(tx: Tx, zone: str, during: Span) -> list[Unavailability]:
    return await tx.all(
        Unavailability, sa.select(unavailability).where(_overlapping(during), _row.zone == zone)
    )


async def page(
    tx: Tx, paging: Paging, during: Span, *, awaiting_reason: bool, **filters: str | None
) -> Page[Unavailability]:
    query = sa.select(unavailability).where(
        _overlapping(during), matching(unavailability, **filters)
    )
    if awaiting_reason:
        query = query.where(
            _row.source.in_(["override", "control_room"]), _row.participant_reason.is_(None)
        )
    return await read_page(tx, Unavailability, paging, query, by=("start", "id"))


def _overlapping(span: Span) -> Condition:
    return (_row.end.is_(None) | (_row.end > span.start)) & (_row.start < span.end)
