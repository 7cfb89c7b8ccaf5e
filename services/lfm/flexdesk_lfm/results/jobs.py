from collections.abc import Sequence
from math import ceil
from uuid import UUID

from flexdesk_lfm.results import actions, store
from flexdesk_lfm.trades import store as trades
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job, in_batches

BATCH = 50


async def _batches_due(tx: Tx) -> range:
    return range(ceil(len(await store.to_clear(tx)) / BATCH))


async def _clear_the_next(tx: Tx, _: int) -> None:
    """Always the first that wait, so that a failure or a crash cannot change the order."""
    await store.lock_clearing(tx)
    first = (await store.to_clear(tx))[:BATCH]
    found = await trades.in_full(tx, first, lock="update")
    if in_order := [found[name] for name in first if found[name].state == "scheduled"]:
        await actions.clear(tx, in_order)


async def _announce(tx: Tx, ids: Sequence[UUID]) -> None:
    found = (await trades.in_full(tx, ids, lock="update")).values()
    waiting = (each for each in found if each.state in ("held", "cleared"))
    await actions.announce(tx, [each for each in waiting if each.due_at and each.due_at <= tx.now])


clear_trades = Job("clear_trades", _batches_due, _clear_the_next, lane="trades")
announce_results = in_batches(
    "announce_results", store.to_announce, _announce, batch=BATCH, lane="results"
)
