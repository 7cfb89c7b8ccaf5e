"""The record of readings that were changed."""

import sqlalchemy as sa

from flexdesk_metering.readings.models import Correction, Sender
from flexdesk_metering.readings.series import with_nulls
from flexdesk_metering.readings.tables import corrections, meters
from flexdesk_shared.arrays import Integers
from flexdesk_shared.db.paging import Page, Paging, read_page
from flexdesk_shared.db.transaction import Tx


async def add(
    tx: Tx, meter: int, sender: Sender, minutes: Integers, old_w: Integers, new_w: Integers
) -> int:
    """Records a correction, and returns its number, which is higher than any before it."""
    (whose,) = await tx.rows(
        sa.select(meters.c.unit, meters.c.participant).where(meters.c.number == meter)
    )
    number: int = await tx.value(
        sa.insert(corrections).returning(corrections.c.id),
        **whose,
        made_at=tx.now,
        made_by=sender.name,
        reason=sender.reason,
        minutes=minutes.tolist(),
        old_w=old_w.tolist(),
        new_w=with_nulls(new_w),
    )
    return number


async def page(tx: Tx, paging: Paging, unit: str) -> Page[Correction]:
    minute = sa.func.unnest(corrections.c.minutes).column_valued("minute")
    starts = sa.select(sa.func.to_timestamp(minute.cast(sa.BigInteger) * 60)).scalar_subquery()
    query = sa.select(corrections, sa.func.array(starts).label("start"))
    return await read_page(tx, Correction, paging, query.where(corrections.c.unit == unit))
