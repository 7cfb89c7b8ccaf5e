"""Clearing trades, announcing their results, and cancelling them."""

import asyncio
from collections.abc import Mapping, Sequence

from flexdesk_lfm.offers import store as offers
from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.results import queue, rules, store
from flexdesk_lfm.results.headroom import EsoSchedule, Headroom
from flexdesk_lfm.trades import store as trades
from flexdesk_lfm.trades.models import Trade, TradeInFull
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.capability import Capability
from flexdesk_shared.messages.conflicts import EsoCommitment
from flexdesk_shared.messages.diary import Window

FAILED = "It could not be cleared. Reject an offer and clear it again, or cancel it."
LAPSED = "Its results were not announced before delivery began."


async def clear(tx: Tx, in_order: Sequence[TradeInFull]) -> list[Trade]:
    """Clears the first of the trades, and as many more as there is time for.

    They must be locked, and so must the clearing.
    """
    placed = await offers.standing_in(tx, (each.id for each in in_order))
    bidders = await offers.bidders(tx, {each.unit for own in placed.values() for each in own})
    during = Span(min(each.start for each in in_order), max(each.end for each in in_order))
    capabilities = await _with_those_that_share_assets(tx, bidders)
    units = {*bidders, *capabilities}
    windows = await copies.find_for(tx, Window, during, "key", units)
    committed = await store.commitments_of(tx, units, during)
    eso = await copies.find(tx, EsoCommitment, during)

    headroom = await asyncio.to_thread(Headroom.of, capabilities, windows, committed, during)
    decided = await asyncio.to_thread(
        queue.decide_in_turn, in_order, placed, bidders, headroom, EsoSchedule(eso)
    )
    decisions = decided.decisions
    made = {name: each for name, each in decisions.items() if each}
    results = [result for each in made.values() for result in each.results]
    await store.add(tx, results, decided.won, {name: each.book for name, each in made.items()})
    cleared = [_after(each, decisions[each.id]) for each in in_order if each.id in decisions]
    await trades.save(tx, *cleared)
    return cleared


def _after(trade: Trade, decision: rules.Decision | None) -> Trade:
    if decision is None:
        return trade.but(state="held", summary=None, note=FAILED)
    if trade.state == "held" or (trade.terms.holds_results and decision.results):
        return trade.but(state="held", summary=decision.summary, note=None)
    return trade.but(state="cleared", summary=decision.summary)


async def _with_those_that_share_assets(
    tx: Tx, bidders: Mapping[str, Bidder]
) -> dict[str, Capability]:
    found = {name: each.capability for name, each in bidders.items() if each.capability}
    asked = set(bidders)
    while new := queue.linked_to(bidders, found) - asked:
        found |= await copies.get_many(tx, Capability, new)
        asked |= new
    return found


async def announce(tx: Tx, due: Sequence[Trade]) -> list[Trade]:
    """Tells the bidders of locked trades. One whose delivery has begun lapses instead, since
    nobody can be held to time that it did not know it had won."""
    ready = [e.but(state="announced", announced_at=tx.now) for e in due if tx.now < e.start]
    await store.announce(tx, (each.id for each in ready))
    await trades.save(tx, *ready)
    return [*ready, *[await cancel(tx, each, LAPSED) for each in due if tx.now >= each.start]]


async def cancel(tx: Tx, trade: Trade, why: str) -> Trade:
    """Tells its bidders, and frees what it had awarded. It must be locked, and not announced."""
    placed = (await offers.standing_in(tx, [trade.id]))[trade.id]
    await store.forget(tx, trade.id)
    await store.add(tx, rules.cancelled(trade, placed, why), [], {})
    await store.announce(tx, [trade.id])
    await trades.save(tx, cancelled := trade.but(state="cancelled", summary=None, note=why))
    return cancelled
