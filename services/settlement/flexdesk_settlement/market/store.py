from collections import defaultdict
from collections.abc import Collection
from uuid import UUID

import sqlalchemy as sa

from flexdesk_shared.db.clauses import any_of
from flexdesk_shared.db.tables import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition

_cleared, _measured = copies.alias("cleared").c, copies.alias("measured").c
_CLEARING = sa.func.left(_cleared.id, 36, type_=sa.Text)
"""A position's ID begins with its clearing's."""


async def clearings(
    tx: Tx, month: Month, names: Collection[UUID]
) -> dict[UUID, list[tuple[Position, MeasuredPosition]]]:
    """Everyone's positions in these clearings, as far as they have arrived and been measured."""
    query = sa.select(_cleared.body, _measured.body).where(
        _cleared.topic == Position.topic,
        _measured.topic == MeasuredPosition.topic,
        _measured.id == _cleared.id,
        _cleared.end > month.span.start,
        _cleared.end <= month.span.end,
        any_of(_CLEARING, map(str, names)),
    )
    found = defaultdict(list)
    for cleared, measured in await tx.rows(query):
        position = Position.model_validate(cleared)
        found[position.clearing].append((position, MeasuredPosition.model_validate(measured)))
    return found
