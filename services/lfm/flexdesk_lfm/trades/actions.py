"""Loading many trades at once: all of them, or none."""

import asyncio
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

from flexdesk_lfm.markets.models import TradeMarket
from flexdesk_lfm.trades import rules, store
from flexdesk_lfm.trades.models import Loaded, TradeInFull
from flexdesk_shared import limits
from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.errors import ManyFaults, NotAllowed, NotFound, Refusal
from flexdesk_shared.messages.register import Zone


class Draft(NamedTuple):
    place: str
    name: str
    zone: str
    needs: rules.Placed


async def load(
    tx: Tx, market: TradeMarket, drafts: Sequence[Draft], *, preview: bool = False
) -> Loaded:
    zones = await copies.get_many(tx, Zone, {each.zone for each in drafts})
    await store.lock_names(tx)
    taken = await store.named(tx, {(each.name, each.zone) for each in drafts})
    trades = await asyncio.to_thread(_made, market, drafts, zones, set(taken), tx.now)
    if not preview:
        await store.add(tx, trades)
    return Loaded(stored=not preview, trades=[store.brief(each) for each in trades])


def _made(
    market: TradeMarket,
    drafts: Sequence[Draft],
    zones: Collection[str],
    taken: set[tuple[str, str]],
    now: datetime,
) -> list[TradeInFull]:
    trades, faults = [], list[Refusal]()
    for place, name, zone, needs in drafts:
        try:
            if zone not in zones:
                raise NotFound("zone", zone, where=place)
            if (name, zone) in taken:
                raise NotAllowed(f'the zone "{zone}" has a trade "{name}" already', where=place)
            taken.add((name, zone))
            trades.append(rules.trade_for(market, name, zone, needs, now))
        except Refusal as refusal:
            faults.append(refusal)
    if faults:
        raise faults[0] if len(faults) == 1 else ManyFaults(faults[: limits.FAULTS])
    return trades
