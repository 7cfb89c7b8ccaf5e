"""Passes on the curtailment market's set-points and reinforcements, and the awards of tenders."""

from collections.abc import Sequence
from dataclasses import replace

from flexdesk_dispatch.notifications import store
from flexdesk_dispatch.notifications.models import News, SetPoint
from flexdesk_shared.auth.caller import SCHEME_FEED
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.market import Position
from flexdesk_shared.messages.reinforcement import ReinforcementShare
from flexdesk_shared.messages.tenders import Award


async def on_positions(tx: Tx, positions: Sequence[Position]) -> None:
    news = [
        News("market.set_point", each.participant, each, each.unit, stale_at=each.end)
        for each in positions
    ]
    if await store.count_webhooks(tx, SCHEME_FEED):
        news += [
            replace(each, participant=SCHEME_FEED, data=SetPoint.model_validate(dict(each.data)))
            for each in news
        ]
    await store.add(tx, news)


async def on_shares(tx: Tx, shares: Sequence[ReinforcementShare]) -> None:
    await store.add(tx, [News("reinforcement.changed", e.participant, e, e.unit) for e in shares])


async def on_award(tx: Tx, award: Award) -> None:
    await store.add(tx, [News("tender.awarded", award.participant, award, award.unit)])
