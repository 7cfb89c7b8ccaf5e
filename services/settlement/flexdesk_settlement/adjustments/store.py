import sqlalchemy as sa

from flexdesk_settlement.adjustments.models import Adjustment
from flexdesk_settlement.adjustments.tables import adjustments
from flexdesk_settlement.statements.store import for_month
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month


async def add(tx: Tx, adjustment: Adjustment) -> None:
    await tx.add_rows(adjustments, [adjustment.model_dump(exclude={"waiting"})])


async def of_month(tx: Tx, participant: str, month: Month) -> list[Adjustment]:
    query = sa.select(adjustments).where(for_month(adjustments, participant, month))
    return await tx.all(Adjustment, query.order_by(adjustments.c.unit, adjustments.c.id))
