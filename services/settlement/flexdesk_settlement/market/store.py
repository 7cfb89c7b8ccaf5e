from collections import defaultdict
from collections.abc import Collection
from uuid import UUID

from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition


async def clearings(
    tx: Tx, month: Month, names: Collection[UUID]
) -> dict[UUID, list[tuple[Position, MeasuredPosition]]]:
    """Everyone's positions in those clearings, as far as they have been heard of and measured."""
    rows = await tx.rows(
        """select cleared.body, measured.body
           from copies as cleared join copies as measured using (id)
           where cleared.topic = $1 and measured.topic = $2
           and cleared."end" > $3 and cleared."end" <= $4 and left(id, 36) = any($5)""",
        Position.topic,
        MeasuredPosition.topic,
        month.span.start,
        month.span.end,
        [str(name) for name in names],
    )
    found = defaultdict(list)
    for cleared, measured in rows:
        position = Position.model_validate(cleared)
        found[position.clearing].append((position, MeasuredPosition.model_validate(measured)))
    return found
