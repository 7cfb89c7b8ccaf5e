"""Clearing trades, announcing their results, and cancelling them."""

import asyncio
import time
from collections.abc import Collection, Mapping, Sequence
from uuid import UUID

from flexdesk_lfm.offers import store as offers
from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.offers.models import PlacedOffers
from flexdesk_lfm.results import rules, store
from flexdesk_lfm.results.headroom import EsoSchedule, Headroom
from flexdesk_lfm.results.models import Commitment
from flexdesk_lfm.trades import store as trades
from flexdesk_lfm.trades.models import Trade, TradeInFull
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.logs import log
from flexdesk_shared.messages.capability import Capability
from flexdesk_shared.messages.conflicts import EsoCommitment
from flexdesk_shared.messages.diary import Window

A_TRANSACTION_S = 5
"""After this long, the trades that are left go in the next transaction."""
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

    def decide() -> tuple[dict[UUID, rules.Decision | None], list[Commitment]]:
        headroom = Headroom.of(capabilities, windows, committed, during)
        return _in_turn(in_order, placed, bidders, headroom, EsoSchedule(eso))

    decisions, won = await asyncio.to_thread(decide)
    made = {name: each for name, each in decisions.items() if each}
    results = [result for each in made.values() for result in each.results]
    await store.add(tx, results, won, {name: each.book for name, each in made.items()})
    cleared = [_after(each, decisions[each.id]) for each in in_order if each.id in decisions]
    await trades.save(tx, *cleared)
    return cleared


def _in_turn(
    in_order: Sequence[TradeInFull],
    placed: Mapping[UUID, list[PlacedOffers]],
    bidders: Mapping[str, Bidder],
    headroom: Headroom,
    eso: EsoSchedule,
) -> tuple[dict[UUID, rules.Decision | None], list[Commitment]]:
    """A trade that fails has no decision, and holds up no other."""
    decisions, won = dict[UUID, rules.Decision | None](), list[Commitment]()
    stop_at = time.monotonic() + A_TRANSACTION_S
    for trade in in_order:
        try:
            decisions[trade.id] = decision = rules.decide(
                trade, placed[trade.id], bidders, headroom, eso
            )
        except Exception:
            log.exception("trade not cleared", trade=str(trade.id))
            decisions[trade.id] = None
            continue
        for commitment in (each for own in decision.results for each in rules.commitments_in(own)):
            headroom.commit(commitment)
            won.append(commitment)
        if time.monotonic() > stop_at:
            break
    return decisions, won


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
    asked: Collection[str] = set(bidders)
    while True:
        periods = (period for each in found.values() for period in each.periods)
        linked = {unit for period in periods for pool in period.pools for unit in pool.units}
        if not (new := linked.difference(asked)):
            return found
        found |= await copies.get_many(tx, Capability, new)
        asked = {*asked, *new}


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
