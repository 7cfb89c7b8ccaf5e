"""Holds each running period's meters against its set-points."""

from itertools import groupby

from flexdesk_lfm.constraints import needs
from flexdesk_lfm.constraints import store as constraints
from flexdesk_lfm.constraints.models import Market, Need
from flexdesk_lfm.periods import bars
from flexdesk_lfm.periods import store as clearings
from flexdesk_lfm.periods.jobs import clear_needs
from flexdesk_lfm.periods.models import Clearing, EndedBy
from flexdesk_lfm.watch import rules, store
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.jobs import Job


async def _watch(tx: Tx, name: str) -> None:
    linked = {market.id: market for market in await constraints.lock_linked(tx, name)}
    running = {need.clearing for need in await needs.running(tx, linked) if need.clearing}
    found = [await clearings.clearing(tx, each) for each in sorted(running)]
    # Constraints that cleared together clear again together, even if they have been parted since.
    for parted in {each.constraint for clearing in found for each in clearing.constraints}:
        if parted not in linked:
            linked |= {market.id: market for market in await constraints.lock_linked(tx, parted)}
    asking = await needs.mark_watched(tx, linked)
    units = {each.unit for market in linked for each in await constraints.connections(tx, market)}
    barred = await bars.review(tx, await bars.meters(tx, units))
    wanted = await needs.running(tx, linked)
    for clearing in found:
        own = [(linked[need.constraint], need) for need in wanted if need.clearing == clearing.id]
        more_asked = any(market.id in asking for market, _ in own)
        if own and (why := rules.reason_to_clear_again(clearing, barred, more_asked=more_asked)):
            await _clear_again(tx, clearing, own, why)


async def _clear_again(
    tx: Tx, clearing: Clearing, wanted: list[tuple[Market, Need]], why: EndedBy
) -> None:
    before = await store.lock_positions(tx, clearing.id)
    start = rules.first_minute_free(clearing, before, tx.now)
    if start >= clearing.end:
        return
    for _, together in groupby(before, lambda each: each.clearing):
        await store.revise(tx, rules.cut_short(list(together), start), start)
    await clearings.end_early(tx, clearing.but(end=start, ended_by=why))
    await clear_needs(tx, wanted, start, {each.unit for each in before})


watch_periods = Job("watch_periods", needs.due_to_be_watched, _watch, at_once=4, urgent=True)
