"""Decides trades in their order. Those with no unit or asset in common are solved side by side,
which gives the same results, since neither can take anything from the other."""

import time
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from uuid import UUID

from flexdesk_lfm.offers.eligibility import Bidder
from flexdesk_lfm.offers.models import PlacedOffers
from flexdesk_lfm.results import rules
from flexdesk_lfm.results.headroom import EsoSchedule, Headroom
from flexdesk_lfm.results.models import Commitment
from flexdesk_lfm.trades.models import TradeInFull
from flexdesk_shared.logs import log
from flexdesk_shared.messages.capability import Capability

SOLVERS = 2
STOP_AFTER_S = 5
"""The trades that have not begun by then are left for the next transaction."""


@dataclass
class Decided:
    decisions: dict[UUID, rules.Decision | None] = field(default_factory=dict)
    """For the first of the trades. One that failed has None, and holds up no other."""
    won: list[Commitment] = field(default_factory=list)


def decide_in_turn(
    in_order: Sequence[TradeInFull],
    placed: Mapping[UUID, list[PlacedOffers]],
    bidders: Mapping[str, Bidder],
    headroom: Headroom,
    eso: EsoSchedule,
) -> Decided:
    decided, stop_at = Decided(), time.monotonic() + STOP_AFTER_S
    under_way = deque[tuple[UUID, set[str], Future[rules.Decision]]]()

    def finish_the_first() -> None:
        trade, _, solving = under_way.popleft()
        try:
            decided.decisions[trade] = decision = solving.result()
        except Exception:
            log.exception("trade not cleared", trade=str(trade))
            decided.decisions[trade] = None
            return
        for commitment in (each for own in decision.results for each in rules.commitments_in(own)):
            headroom.commit(commitment)
            decided.won.append(commitment)

    with ThreadPoolExecutor(SOLVERS, "flexdesk-trades") as solvers:
        for trade in in_order:
            units = linked_to((each.unit for each in placed[trade.id]), headroom.capabilities)
            while len(under_way) > 4 * SOLVERS or any(units & others for _, others, _ in under_way):
                finish_the_first()
            solving = solvers.submit(rules.decide, trade, placed[trade.id], bidders, headroom, eso)
            under_way.append((trade.id, units, solving))
            if time.monotonic() > stop_at:
                break
        while under_way:
            finish_the_first()
    return decided


def linked_to(units: Iterable[str], capabilities: Mapping[str, Capability]) -> set[str]:
    """The units, with those that share assets with them, and with those, as far as is known."""
    found = set(units)
    waiting = list(found)
    while waiting:
        if known := capabilities.get(waiting.pop()):
            pools = (pool for period in known.periods for pool in period.pools)
            new = {unit for pool in pools for unit in pool.units} - found
            found |= new
            waiting += new
    return found
