from collections.abc import Sequence
from itertools import product

from flexdesk_settlement.market.rules import bears_on_a_statement
from flexdesk_settlement.statements import pending
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.fields import Period
from flexdesk_shared.gbtime import Month, Span
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition


async def on_positions(tx: Tx, positions: Sequence[Position]) -> None:
    traded = [each for each in positions if bears_on_a_statement(each)]
    own = [(each.participant, each.span) for each in traded]
    await pending.mark_many_stale(tx, [*own, *await _everyone(tx, traded)], earning=own)


async def on_measured_positions(tx: Tx, measured: Sequence[MeasuredPosition]) -> None:
    await pending.mark_many_stale(tx, await _everyone(tx, measured))


async def _everyone(tx: Tx, periods: Sequence[Period]) -> list[tuple[str, Span]]:
    """Each ended month is stale for all, as one resource's delivery moves others' charges."""
    months = {Month.of(each.start).span for each in periods}
    ended = [month for month in months if tx.now >= month.end]
    return list(product(await pending.participants(tx), ended)) if ended else []
