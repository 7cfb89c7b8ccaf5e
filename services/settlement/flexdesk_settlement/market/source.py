"""The market as a source of statement lines."""

from collections import defaultdict

from flexdesk_settlement.market import rules, store
from flexdesk_settlement.payments.facts import Blocked
from flexdesk_settlement.payments.models import Line
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Month, show
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.market_metering import MeasuredPosition
from flexdesk_shared.tariff import Tariff


async def lines(
    tx: Tx, participant: str, month: Month, tariff: Tariff
) -> tuple[list[Line], list[Blocked]]:
    found = await copies.find(tx, Position, month.span, participant=participant)
    own = [each for each in found if each.price is not None]
    if not own:
        return [], []
    trades, blockers = await _trades(tx, month, own)
    made = (rules.line_of(unit, trades[unit]) for unit in sorted(trades) if unit not in blockers)
    return [line for line in made if line], list(blockers.values())


async def _trades(
    tx: Tx, month: Month, own: list[Position]
) -> tuple[dict[str, list[rules.Trade]], dict[str, Blocked]]:
    """Each unit's trades, and the first thing that blocks each unit that is blocked."""
    clearings = await store.clearings(tx, month, {each.clearing for each in own})
    settled = {
        trade.position.copy_index.id: trade
        for pairs in clearings.values()
        if len(pairs) == pairs[0][0].positions
        for trade in rules.settle(pairs)
    }
    measured: dict[str, MeasuredPosition] = {
        each.copy_index.id: each for pairs in clearings.values() for _, each in pairs
    }
    trades, blockers = defaultdict(list), dict[str, Blocked]()
    for each in own:
        period = f"the market's period from {show(each.start)}"
        if each.copy_index.id not in settled:
            blockers.setdefault(each.unit, Blocked(each.unit, f"{period} has not been measured"))
        elif cause := measured[each.copy_index.id].held_because:
            blockers.setdefault(each.unit, Blocked(each.unit, f"for {period}, {cause}"))
        else:
            trades[each.unit].append(settled[each.copy_index.id])
    return trades, blockers
