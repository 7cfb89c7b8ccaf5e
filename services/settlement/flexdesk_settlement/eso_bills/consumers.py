from collections.abc import Sequence

from flexdesk_settlement.eso_bills import store
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition


async def on_positions(tx: Tx, positions: Sequence[Position]) -> None:
    if bought := [each for each in positions if each.buyer == "eso"]:
        await store.note_purchases(tx, bought)


async def on_measured_positions(tx: Tx, measured: Sequence[MeasuredPosition]) -> None:
    """Until its month has ended, a purchase is due anyway."""
    if late := {each.clearing for each in measured if tx.now >= Month.of(each.start).span.end}:
        await store.mark_due(tx, late, tx.now)
