from flexdesk_settlement.statements import pending
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition


async def on_position(tx: Tx, position: Position) -> None:
    if position.price is not None:
        await pending.mark_stale(tx, position.participant, position.span, earns=True)
        await _mark_everyone_stale(tx, position.span)


async def on_measured_position(tx: Tx, measured: MeasuredPosition) -> None:
    await _mark_everyone_stale(tx, measured.span)


async def _mark_everyone_stale(tx: Tx, span: Span) -> None:
    """Marks an ended month stale for all, as one resource's delivery moves others' charges."""
    if tx.now >= Month.of(span.start).span.end:
        await pending.mark_stale(tx, None, span, earns=False)
