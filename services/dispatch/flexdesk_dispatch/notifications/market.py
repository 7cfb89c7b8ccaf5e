"""Passes on the curtailment market's set-points, and the awards of tenders."""

from collections.abc import Sequence

from flexdesk_dispatch.notifications import store
from flexdesk_dispatch.notifications.models import News
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.tenders import Award


async def on_positions(tx: Tx, positions: Sequence[Position]) -> None:
    news = [
        News("market.set_point", each.participant, each, each.unit, stale_at=each.end)
        for each in positions
    ]
    await store.add(tx, news)


async def on_award(tx: Tx, award: Award) -> None:
    await store.add(tx, [News("tender.awarded", award.participant, award, award.unit)])
