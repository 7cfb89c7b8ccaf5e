"""Publishes what has been measured, unless it is as it was."""

from collections.abc import Sequence
from typing import TypeVar

from flexdesk_shared.bus import copies
from flexdesk_shared.db.transaction import Tx
from flexdesk_shared.messages.base import State

S = TypeVar("S", bound=State)


async def publish_changed(tx: Tx, states: Sequence[S]) -> list[S]:
    """Gives each state that is news its next version, publishes it, and returns those.

    They must be of one topic, and their meters must be locked.
    """
    if not states:
        return []
    by_id = {state.copy_index.id: state for state in states}
    known, news = await copies.get_many(tx, type(states[0]), by_id), []
    for name, state in by_id.items():
        if (last := known.get(name)) is None:
            news.append(state)
        elif last != state.but(version=last.version):
            news.append(state.but(version=last.version + 1))
    if news:
        await copies.keep_many(tx, news)
        await tx.publish(*news)
    return news
