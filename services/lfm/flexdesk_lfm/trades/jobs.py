from collections.abc import Sequence

from flexdesk_lfm.markets import store as markets
from flexdesk_lfm.trades import rules, store
from flexdesk_lfm.trades.models import TradeInFull
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import Refusal
from flexdesk_shared.jobs import in_batches
from flexdesk_shared.logs import log


async def _open(tx: Tx, items: Sequence[tuple[str, str]]) -> None:
    """A trade that the operator has loaded under the same name stands in for the standing need."""
    needs = await store.lock_due_standing(tx, items)
    known = {name: await markets.market(tx, name) for name in {each.market for each in needs}}
    trades: list[TradeInFull] = []
    for need in needs:
        try:
            trades += filter(None, [rules.next_trade(need, known[need.market], tx.now)[1]])
        except Refusal as refusal:  # An outage outlasted the gate, or the market has changed.
            log.error("trade not opened", market=need.market, zone=need.zone, why=str(refusal))
    await store.save_standing(tx, *(rules.after_a_period(e, known[e.market]) for e in needs))
    await store.lock_names(tx)
    taken = await store.named(tx, [(each.name, each.zone) for each in trades])
    await store.add(tx, [each for each in trades if (each.name, each.zone) not in taken])


open_trades = in_batches("open_trades", store.standing_due, _open, batch=100, lane="trades")
