from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from uuid import UUID

import sqlalchemy as sa

from flexdesk_settlement.market.tables import settled_clearings
from flexdesk_shared.db.clauses import Condition, any_of, unnest
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition

_cleared, _measured = copies.alias("cleared").c, copies.alias("measured").c
_CLEARING = sa.func.left(_cleared.id, 36, type_=sa.Text)
"""A position's ID begins with its clearing's."""


async def stamps(tx: Tx, month: Month, names: Collection[UUID]) -> dict[UUID, tuple[int, int]]:
    """For each clearing, how many of its positions have been measured, and its stamp: the sum of
    their versions, which any change raises."""
    versions = sa.func.sum(_cleared.version + _measured.version)
    query = sa.select(_CLEARING, sa.func.count(), versions).where(_measured_in(month, names))
    return {
        UUID(name): (count, int(stamp))
        for name, count, stamp in await tx.rows(query.group_by(_CLEARING))
    }


async def settled(tx: Tx, stamps: Mapping[UUID, int]) -> dict[UUID, dict[str, Decimal]]:
    """What goes back to each unit, for those clearings that were settled with these stamps."""
    row = settled_clearings.c
    wanted = unnest({row.clearing: stamps, row.stamp: stamps.values()})
    query = sa.select(row.clearing, row.returned).where(
        row.clearing == wanted.c.clearing, row.stamp == wanted.c.stamp
    )
    return {
        name: {unit: Decimal(amount) for unit, amount in returned.items()}
        for name, returned in await tx.rows(query)
    }


async def save_settled(
    tx: Tx,
    pairs: Mapping[UUID, list[tuple[Position, MeasuredPosition]]],
    returned: Mapping[UUID, Mapping[str, Decimal]],
) -> None:
    rows = [
        {
            "clearing": name,
            "end": pairs[name][0][0].end,
            "stamp": sum(position.version + measured.version for position, measured in pairs[name]),
            "returned": returned[name],
        }
        for name in sorted(returned)  # In order, so that two statements cannot deadlock.
    ]
    await tx.add_rows(settled_clearings, rows, replacing=("stamp", "returned"))


def _measured_in(month: Month, names: Collection[UUID]) -> Condition:
    return sa.and_(
        _cleared.topic == Position.topic,
        _measured.topic == MeasuredPosition.topic,
        _measured.id == _cleared.id,
        _cleared.end > month.span.start,
        _cleared.end <= month.span.end,
        any_of(_CLEARING, map(str, names)),
    )


async def clearings(
    tx: Tx, month: Month, names: Collection[UUID]
) -> dict[UUID, list[tuple[Position, MeasuredPosition]]]:
    """Everyone's positions in these clearings, as far as they have arrived and been measured."""
    query = sa.select(_cleared.body, _measured.body).where(_measured_in(month, names))
    found = defaultdict(list)
    for cleared, measured in await tx.rows(query):
        position = Position.model_validate(cleared)
        found[position.clearing].append((position, MeasuredPosition.model_validate(measured)))
    return found
