from flexdesk_settlement.statements import pending
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition


async def on_position(tx: Tx, position: Position) -> None:
    if position.price is not None:
        await pending.touch(tx, position.participant, position.span, earns=True)
        await _touch_everyone(tx, position.span)


async def on_measured_position(tx: Tx, measured: MeasuredPosition) -> None:
    await _touch_everyone(tx, measured.span)


async def _touch_everyone(tx: Tx, span: Span) -> None:
    """One resource's delivery moves the others' charges. Until the month ends, none is stated."""
    if tx.now >= Month.of(span.start).span.end:
        await pending.touch(tx, None, span, earns=False)
