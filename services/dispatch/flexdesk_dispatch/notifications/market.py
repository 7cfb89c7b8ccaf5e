"""Passes on the curtailment market's set-points, and the awards of tenders."""

from flexdesk_dispatch.notifications import store
from flexdesk_dispatch.notifications.models import News
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.tenders import Award


async def on_position(tx: Tx, position: Position) -> None:
    news = News(
        "market.set_point", position.participant, position, position.unit, stale_at=position.end
    )
    await store.add(tx, [news])


async def on_award(tx: Tx, award: Award) -> None:
    await store.add(tx, [News("tender.awarded", award.participant, award, award.unit)])
