"""Keeps copies of what the schedule is made from, and has the days that it affects checked."""

from collections.abc import Sequence
from typing import TypeVar

from flexdesk_conflicts.schedule import store
from flexdesk_conflicts.schedule.days import days_in
from flexdesk_shared.bus import copies
from flexdesk_shared.bus.consumer import Subscription, in_bulk
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.gbtime import Span
from flexdesk_shared.messages.base import State
from flexdesk_shared.messages.register import Unit

S = TypeVar("S", bound=State)


async def keep_with_earlier(tx: Tx, states: Sequence[S]) -> list[list[S]]:
    """Keeps copies. For each that is news, returns the version before, if any, and this one."""
    await tx.lock("copies", states[0].topic)
    before = await copies.get_many(tx, type(states[0]), (each.copy_index.id for each in states))
    return [
        [earlier, each] if (earlier := before.get(each.copy_index.id)) else [each]
        for each in await copies.keep_many(tx, states)
    ]


def _spans(news: list[list[S]]) -> set[Span]:
    return {each.copy_index.span for versions in news for each in versions}


def scheduled(kind: type[S]) -> Subscription[S]:
    """For windows and events, which put rows into the schedule."""

    async def handle(tx: Tx, states: Sequence[S]) -> None:
        days = (
            day for span in _spans(await keep_with_earlier(tx, states)) for day in days_in(span)
        )
        await store.mark_stale(tx, days, must_check=False)

    return in_bulk(kind, handle)


def background(kind: type[S]) -> Subscription[S]:
    """For what changes the rows that there are."""

    async def handle(tx: Tx, states: Sequence[S]) -> None:
        news = await keep_with_earlier(tx, states)
        # Whether a contract is exclusive shows in no row.
        amended = kind is Unit and any(len(versions) > 1 for versions in news)
        for span in _spans(news):
            await store.mark_days_in_use_stale(tx, span, must_check=amended)

    return in_bulk(kind, handle)
